/* A lower bound for a sum, by Lagrangian relaxation of the machines (Fisher; Luh and Hoitomt).
 *
 * Each machine's working time has a price, and steps may overlap. Each order takes the times that
 * cost it least in lateness and in fees. No plan's fees come to more than all the time is worth, so
 * those costs, less that worth, are a bound whatever the prices are. Subgradient steps raise it.
 *
 * The prices in ../pricing are made to give good plans, and are rounded either way. Here each step
 * pays the least fee, and each order the least lateness, that its cell allows. */
#ifndef PA_LAGRANGIAN_H
#define PA_LAGRANGIAN_H

#include "cells.h"
#include "tariff.h"

/* What a step does best, given the cell of the one before it. */
typedef struct {
    double cost; /* of it and the rest of its chain */
    double end;  /* in buckets */
    int option, cell;
} pa_cheapest;

typedef struct {
    const pa_layout *alone;
    pa_cells cells;
    pa_tariff *tariffs; /* by eldest twin */
    pa_pace pace;
    double *totals;         /* by order: what it last cost */
    pa_cheapest *booked;    /* as `cells.chains.steps` */
    pa_cheapest *choices;   /* scratch, by place in a chain and by cell */
    pa_cheapest *from_cell; /* scratch, by cell */
    int rounds;
    double value; /* the best bound so far */
    double rise;  /* a running mean of what that gains */
    double work;  /* that the caller has not yet taken */
} pa_lagrangian;

/* `alone` and `starts` are as pa_find_earliest leaves them, and a good plan ends at `horizon`.
 * False if the `budget` of work is too small. May leave the pool failed. */
int pa_lagrangian_init(pa_lagrangian *lagrangian, pa_pool *pool, const pa_layout *alone,
                       const double *starts, double horizon, double budget);

/* One round, given the value of a plan. False once the bound hardly rises. */
int pa_lagrangian_step(pa_lagrangian *lagrangian, double reached);

#endif
