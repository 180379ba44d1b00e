/* Tails to each order, critical arcs, and the estimate of a swap. */
#include "swaps.h"

#include <math.h>

#include "../timing/step.h"
#include <string.h>

#define NO_PATH (-1e30f)

static PA_INLINE float *row_of(const pa_swapper *self, float *rows, int node)
{
    return rows + (size_t)node * (size_t)self->width;
}

/* Whether a step's tails are simply those of the one that follows it. */
static int passes_on(const pyaco_shop *shop, int step)
{
    int first = shop->after.first[step];
    return shop->ends_order[step] < 0 && shop->after.first[step + 1] == first + 1 &&
           shop->after.steps[first].wait == 0;
}

static void clear_own_row(pa_swapper *self, int step)
{
    const pyaco_shop *shop = self->carrier.layout->shop;
    float *row = row_of(self, self->own_rows, step);
    int order = shop->ends_order[step], k;
    for (k = 0; k < self->width; k++)
        row[k] = NO_PATH;
    if (order >= 0 && shop->orders[order].due < HUGE_VAL)
        row[order] = (float)-shop->orders[order].due;
}

void pa_swapper_init(pa_swapper *self, pyaco_search *search, pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    pa_pool *pool = &search->pool;
    int steps = shop->step_count, k;
    self->search = search;
    self->width = (shop->order_count + LANES - 1) / LANES * LANES;
    self->tails = PA_TAKE(pool, (layout->nobody + 1) * self->width, float);
    self->own_rows = PA_TAKE(pool, steps * self->width, float);
    self->beyond = PA_TAKE(pool, steps, float *);
    self->lateness = PA_TAKE(pool, self->width, float);
    self->weights = PA_TAKE(pool, self->width, float);
    self->arcs = PA_TAKE(pool, steps, int);
    self->is_visited = PA_TAKE(pool, steps, char);
    pa_carrier_init(&self->carrier, pool, layout);
    if (pool->failed)
        return;
    for (k = 0; k < (layout->nobody + 1) * self->width; k++)
        self->tails[k] = NO_PATH;
    for (k = 0; k < shop->order_count; k++)
        self->weights[k] = (float)(shop->orders[k].weight / shop->mean_weight);
    for (k = 0; k < steps; k++) {
        clear_own_row(self, k);
        self->beyond[k] = passes_on(shop, k) ? row_of(self, self->tails, layout->nodes[k].after)
                                             : row_of(self, self->own_rows, k);
    }
}

static void gather_links(pa_swapper *self, int step)
{
    float *row = self->beyond[step];
    const pa_neighbour *link;
    int k;
    clear_own_row(self, step);
    PA_EACH (link, self->carrier.layout->shop->after, step) {
        const float *tails = row_of(self, self->tails, link->step);
        for (k = 0; k < self->width; k++)
            row[k] = PA_MAX(row[k], tails[k] + (float)link->wait);
    }
}

static PA_INLINE void find_tails(pa_swapper *self, int step)
{
    const pa_node *node = self->carrier.layout->nodes + step;
    const float *beyond = self->beyond[step], *next = row_of(self, self->tails, node->next);
    float *tails = row_of(self, self->tails, step), time = (float)node->mode.time, block[LANES];
    int k, lane;
    if (node->after != self->carrier.layout->nobody && beyond == row_of(self, self->own_rows, step))
        gather_links(self, step);
    for (k = 0; k < self->width; k += LANES) {
        for (lane = 0; lane < LANES; lane++)
            block[lane] = PA_MAX(beyond[k + lane], next[k + lane]) + time;
        memcpy(tails + k, block, sizeof block);
    }
}

/* Goes back along a critical path until it meets another. */
static void collect_arcs(pa_swapper *self, int step)
{
    const pa_layout *layout = self->carrier.layout;
    const pa_node *nodes = layout->nodes;
    while (PA_IS_STEP(layout, step) && nodes[step].slot >= layout->shop->front_count &&
           !self->is_visited[step]) {
        const pa_node *node = nodes + step;
        self->is_visited[step] = 1;
        self->work += HEAD_WORK;
        /* If it were ready only then, a path might lead from the one to the other. */
        if (PA_IS_STEP(layout, node->previous) &&
            nodes[node->previous].end > pa_ready(layout, step)) {
            self->arcs[self->arc_count++] = step;
            step = node->previous;
        } else {
            step = pa_critical_link(layout, step);
        }
    }
}

static void update_swapper(pa_swapper *self, pa_slots changed)
{
    pa_layout *layout = self->carrier.layout;
    const pyaco_shop *shop = layout->shop;
    int slot, k;
    for (slot = changed.first; slot < shop->step_count; slot++)
        pa_time_step(layout, layout->step_at[slot]);
    for (slot = changed.last; slot >= shop->front_count; slot--)
        find_tails(self, layout->step_at[slot]);
    self->work += HEAD_WORK * (shop->step_count - changed.first) +
                  TAIL_WORK * (self->width + 2 * LANES) * changed.last;
    self->value = self->arc_count = 0;
    memset(self->is_visited, 0, (size_t)shop->step_count);
    for (k = 0; k < shop->order_count; k++) {
        const pa_order *order = shop->orders + k;
        double lateness = pa_lateness(order, layout->nodes + order->last_step);
        self->lateness[k] = (float)PA_MAX(lateness, 0);
        if (lateness > 0 && order->weight > 0) {
            self->value += order->weight * lateness;
            collect_arcs(self, order->last_step);
        }
    }
}

void pa_swapper_start(pa_swapper *self)
{
    pa_slots all;
    all.first = self->carrier.layout->shop->step_count;
    all.last = all.first - 1;
    update_swapper(self, all);
}

/* The change in the cost if a step goes before the one that holds it up. An order whose critical
 * path passes here is taken to have no other, and any other order cannot gain. */
static double estimate_swap(const pa_swapper *self, int step)
{
    const pa_layout *layout = self->carrier.layout;
    const pa_node *node = layout->nodes + step, *passed = layout->nodes + node->previous;
    const float *own = self->beyond[step], *its = self->beyond[node->previous];
    const float *next = row_of(self, self->tails, node->next),
                *old = row_of(self, self->tails, step);
    double ready = pa_ready(layout, step), its_ready = pa_ready(layout, node->previous);
    double end = PA_MAX(ready, layout->nodes[passed->previous].end) + node->mode.time;
    float own_end = (float)end, its_end = (float)(PA_MAX(end, its_ready) + passed->mode.time);
    float old_start = (float)passed->end, sums[LANES] = {0, 0, 0, 0};
    int k, lane;
    for (k = 0; k < self->width; k += LANES)
        for (lane = 0; lane < LANES; lane++) {
            int order = k + lane;
            float now = self->lateness[order];
            float least = old_start + old[order] >= now ? 0 : now;
            float by_own = own_end + own[order], by_its = its_end + PA_MAX(its[order], next[order]);
            float through = PA_MAX(by_own, by_its);
            sums[lane] += self->weights[order] * (PA_MAX(through, least) - now);
        }
    return sums[0] + sums[1] + sums[2] + sums[3];
}

int pa_swap_critical(pa_swapper *self, double temperature)
{
    const pa_node *nodes = self->carrier.layout->nodes;
    int draws;
    for (draws = DRAWS_PER_ARC * self->arc_count; draws > 0; draws--) {
        int step = self->arcs[pa_below(self->search, self->arc_count)];
        double change = estimate_swap(self, step);
        self->work += ESTIMATE_WORK + TAIL_WORK * self->width;
        if (change <= 0 || PA_UNIFORM(self->search) < exp(-change / temperature)) {
            update_swapper(self, pa_move_step(&self->carrier, step, nodes[step].mode_index,
                                              nodes[step].previous));
            return 1;
        }
    }
    return 0;
}
