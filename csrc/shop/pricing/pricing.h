/* When each step should start under a sum, by Lagrangian relaxation (Luh and Hoitomt).
 *
 * In a loaded shop, most of a plan's value lies in which orders are given up. A local search can
 * hardly change that, since an order would have to pass hundreds of steps. Here each order in turn
 * takes the times that cost it least in lateness and in fees, by dynamic programming. Steps may
 * overlap, but that raises the prices, until the orders that can best afford it have given way. */
#ifndef PA_PRICING_H
#define PA_PRICING_H

#include "../../search/search.h"
#include "../model/chains.h"
#include "market.h"

typedef struct {
    pa_way way;
    float start, end;
} pa_booking;

/* A way of a step, and by its start: its end, and the least cost of it and the rest of its route.
 */
typedef struct {
    pa_way way;
    pa_curve ends, costs;
} pa_option;

/* In each round a step chooses between its way so far and one other. */
#define PA_OPTIONS 2

typedef struct {
    pyaco_search *search;
    const pyaco_shop *shop;
    pa_market market;
    pa_chains routes;
    pa_booking *bookings; /* by step */
    pa_curve *penalties;  /* by order: the cost of each end */
    double *changeovers;  /* by machine: what a step is taken to need */
    pa_option *options;   /* scratch, for the steps of one route */
    float stretch;        /* of all work, for the idle time that a real plan has */
    int rounds;
    double *starts; /* by step, in ticks: a running mean over the rounds, */
    int *modes;     /* and its latest mode */
} pa_pricing;

/* The work that each bucket adds to a round, on average. */
double pa_bucket_work(const pyaco_shop *shop);

/* The layout's plan gives the horizon and the first modes. May leave the pool failed. */
void pa_pricing_init(pa_pricing *pricing, pyaco_search *search, const pa_layout *layout,
                     int buckets);

/* Lets each order choose again, and adjusts the prices. `ripeness` should grow from 0 to 1 over a
 * hundred rounds or so. Returns the work that it took. */
double pa_pricing_round(pa_pricing *pricing, double ripeness);

#endif
