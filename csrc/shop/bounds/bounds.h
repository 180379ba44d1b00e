/* Lower bounds. Each comes from one question: if no order is to be later than a target, what weight
 * of orders must be given up?
 *
 * - An order that is too late even alone must be.
 * - The steps that only one machine can do are a problem 1|r_j|Lmax, with heads and tails.
 * - Machines that share steps have only so much working time up to each deadline. What is over
 *   costs at least what Moore's rule gives up if it may split steps.
 *
 * The worst lateness and the makespan are the least target at which nothing need be given up. The
 * weight of the late orders is the answer at 0. Tardiness is the integral over all targets. */
#ifndef PA_BOUNDS_H
#define PA_BOUNDS_H

#include "../../util/heap.h"
#include "../timing/step.h"

/* The items of set k are items[first[k]] .. items[first[k + 1] - 1]. */
typedef struct {
    int *first, *items;
} pa_sets;

typedef struct {
    pa_layout alone; /* with the earliest ends */
    pa_pool *pool;
    double *starts, *deadlines;
    double *alone_lateness; /* by order */
    pa_sets group_steps, group_machines;
    pa_sets bound_steps; /* by machine: those that have no other */
    double *density;     /* of each step: its owner's weight over the owner's work in that group */
    double *processing, *release, *due; /* scratch, by step */
    pa_heap kept;

    double value;    /* the bound so far */
    double survivor; /* the least target that could not be refuted */
    double width;    /* of the integral's strips */
    int rounds;
    double gain; /* of the strips so far, over the orders alone */
    double work;
} pa_bounds;

/* The bound of the orders alone is there at once. May leave the pool failed. */
void pa_bounds_init(pa_bounds *bounds, pa_pool *pool, const pyaco_shop *shop);

/* Tries one target, given the value of a plan. False if nothing is left to try. */
int pa_bounds_step(pa_bounds *bounds, double reached);

#endif
