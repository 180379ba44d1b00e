/* A counting sort of steps into chains. */
#include "chains.h"

void pa_chains_init(pa_chains *chains, pa_pool *pool, int count, int steps)
{
    chains->count = count;
    chains->first = PA_TAKE(pool, count + 2, int);
    chains->steps = PA_TAKE(pool, steps, int);
}

void pa_fill_chains(pa_chains *chains, const int *listed, int count, const int *owners)
{
    int k;
    for (k = 0; k < chains->count + 2; k++)
        chains->first[k] = 0;
    for (k = 0; k < count; k++)
        chains->first[owners[listed[k]] + 2]++;
    for (k = 0; k < chains->count; k++)
        chains->first[k + 2] += chains->first[k + 1];
    for (k = 0; k < count; k++)
        chains->steps[chains->first[owners[listed[k]] + 1]++] = listed[k];
}

void pa_routes_init(pa_chains *routes, pa_pool *pool, const pyaco_shop *shop)
{
    int steps = shop->step_count, front = shop->front_count;
    pa_chains_init(routes, pool, shop->order_count, steps);
    if (!pool->failed)
        pa_fill_chains(routes, shop->topological + front, steps - front, shop->owner);
}
