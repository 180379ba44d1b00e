/* First plans for a large shop in which both the orders and the machines have little time to spare.
 * There, one wrong choice of a dispatching rule leaves a machine idle for good.
 *
 * Each step has two starts. One suits its order's route and a target for the worst lateness, and
 * the other its machine. Each kind is found by isotonic regression, near the other kind. The
 * alternating direction method of multipliers (ADMM) brings them to agree. */
#ifndef PA_CONSENSUS_H
#define PA_CONSENSUS_H

#include "../model/chains.h"
#include "../timing/step.h"

/* Neighbours in a chain that have no time between them. */
typedef struct {
    double waits; /* that they wish for, in all */
    int count;
} pa_block;

typedef struct {
    pa_layout *layout;
    pa_chains routes, queues;
    int *modes, *machines;                  /* by step */
    int *by_time;                           /* the front, and then the others by their middles */
    double *by_route, *by_machine, *strain; /* by step: its two starts, and the multiplier */
    double *wishes;                         /* scratch, by step */
    pa_block *blocks;
    double target, horizon;
    int rounds; /* since it began */
} pa_consensus;

/* May leave the pool failed. */
void pa_consensus_init(pa_consensus *consensus, pa_pool *pool, pa_layout *layout);

/* Takes the layout's modes, and its keys for the middles of the steps. */
void pa_consensus_begin(pa_consensus *consensus, double target);

/* Leaves the steps' middles in the layout's keys, and returns the work that it took. */
double pa_consensus_round(pa_consensus *consensus);

#endif
