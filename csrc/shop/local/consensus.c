/* The two regressions, and the multipliers between them. */
#include "consensus.h"

#include <math.h>

void pa_consensus_init(pa_consensus *self, pa_pool *pool, pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    int steps = shop->step_count;
    self->layout = layout;
    pa_routes_init(&self->routes, pool, shop);
    pa_chains_init(&self->queues, pool, shop->machine_count, steps);
    self->modes = PA_TAKE(pool, steps, int);
    self->machines = PA_TAKE(pool, steps, int);
    self->by_time = PA_TAKE(pool, steps, int);
    self->by_route = PA_TAKE(pool, steps, double);
    self->by_machine = PA_TAKE(pool, steps, double);
    self->strain = PA_TAKE(pool, steps, double);
    self->wishes = PA_TAKE(pool, steps, double);
    self->blocks = PA_TAKE(pool, steps, pa_block);
}

static PA_INLINE double length_of(const pa_consensus *self, int step)
{
    return self->layout->shop->modes[self->modes[step]].time;
}

void pa_consensus_begin(pa_consensus *self, double target)
{
    const pa_layout *layout = self->layout;
    const pyaco_shop *shop = layout->shop;
    int k;
    self->target = target;
    self->horizon = -HUGE_VAL;
    self->rounds = 0;
    for (k = 0; k < shop->order_count; k++)
        self->horizon = PA_MAX(self->horizon, shop->orders[k].due + target);
    for (k = 0; k < shop->step_count; k++) {
        self->modes[k] = layout->nodes[k].mode_index;
        self->machines[k] = layout->nodes[k].mode.machine;
        self->by_time[k] = shop->topological[k];
        self->by_machine[k] = layout->keys[k] - length_of(self, k) / 2;
        self->strain[k] = 0;
    }
}

/* Pools the neighbours whose wishes overlap, and returns the number of blocks. A step's wait is its
 * start less the work before it, which may not fall along the chain. */
static int pool_violators(pa_consensus *self, const int *step, const int *end, double *work)
{
    pa_block *blocks = self->blocks, *last;
    int count = 0;
    for (*work = 0; step < end; *work += length_of(self, *step++)) {
        last = blocks + count++;
        last->waits = self->wishes[*step] - *work;
        last->count = 1;
        for (; count > 1 && last[-1].waits * last->count > last->waits * last[-1].count; count--) {
            last[-1].waits += last->waits;
            last[-1].count += last->count;
            last--;
        }
    }
    return count;
}

/* Finds the starts nearest to the wishes at which a chain's steps run in turn, between two times.
 */
static void fit_chain(pa_consensus *self, const pa_chains *chains, int chain, double begin,
                      double end, double *starts)
{
    const int *step = chains->steps + chains->first[chain];
    double work, before = 0;
    int count = pool_violators(self, step, chains->steps + chains->first[chain + 1], &work), k, j;
    for (k = 0; k < count; k++) {
        double wait = PA_MIN(self->blocks[k].waits / self->blocks[k].count, end - work);
        for (j = 0; j < self->blocks[k].count; j++, before += length_of(self, *step++))
            starts[*step] = PA_MAX(wait, begin) + before;
    }
}

static void fit_routes(pa_consensus *self)
{
    const pyaco_shop *shop = self->layout->shop;
    const pa_chains *routes = &self->routes;
    int k;
    for (k = 0; k < shop->step_count; k++)
        self->wishes[k] = self->by_machine[k] - self->strain[k];
    for (k = 0; k < routes->count; k++)
        if (PA_CHAIN_LENGTH(*routes, k) > 0)
            fit_chain(self, routes, k, shop->release[routes->steps[routes->first[k]]],
                      shop->orders[k].due + self->target, self->by_route);
}

static void fit_queues(pa_consensus *self)
{
    pa_layout *layout = self->layout;
    const pyaco_shop *shop = layout->shop;
    int *free_steps = self->by_time + shop->front_count, k;
    int count = shop->step_count - shop->front_count;
    for (k = 0; k < shop->step_count; k++) {
        self->wishes[k] = self->by_route[k] + self->strain[k];
        layout->keys[k] = self->wishes[k] + length_of(self, k) / 2;
    }
    pa_sort_by(layout->keys, count, layout->room, free_steps);
    pa_fill_chains(&self->queues, free_steps, count, self->machines);
    for (k = 0; k < shop->machine_count; k++)
        fit_chain(self, &self->queues, k, layout->nodes[PA_RING_OF(layout, k)].end, self->horizon,
                  self->by_machine);
}

double pa_consensus_round(pa_consensus *self)
{
    int steps = self->layout->shop->step_count, k;
    fit_routes(self);
    fit_queues(self);
    for (k = 0; k < steps; k++) {
        double route = self->by_route[k], machine = self->by_machine[k];
        self->strain[k] = STRAIN_KEPT * (self->strain[k] + route - machine);
        self->layout->keys[k] = (route + machine + length_of(self, k)) / 2;
    }
    self->rounds++;
    return CONSENSUS_WORK * steps;
}
