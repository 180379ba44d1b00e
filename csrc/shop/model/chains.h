/* Lists of steps that run one after another, as an order's route or a machine's queue. */
#ifndef PA_CHAINS_H
#define PA_CHAINS_H

#include "shop.h"

/* Chain k is steps[first[k]] .. steps[first[k + 1] - 1]. */
typedef struct {
    int count, *first, *steps;
} pa_chains;

#define PA_CHAIN_LENGTH(chains, chain) ((chains).first[(chain) + 1] - (chains).first[chain])

/* These two may leave the pool failed. */
void pa_chains_init(pa_chains *chains, pa_pool *pool, int count, int steps);

/* A chain for each order: the steps that it owns, beyond the front. Forks are run in turn. */
void pa_routes_init(pa_chains *routes, pa_pool *pool, const pyaco_shop *shop);

/* Deals the steps in `listed` out to the chains that `owners` names, and keeps their order. */
void pa_fill_chains(pa_chains *chains, const int *listed, int count, const int *owners);

#endif
