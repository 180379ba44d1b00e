/* The tabu search's critical path, its bans, and making a move. */
#include "tabu.h"

#include "../timing/step.h"

#include <math.h>
#include <string.h>

void pa_shop_tabu_init(pa_shop_tabu *self, pyaco_search *search, pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    pa_pool *pool = &search->pool;
    int steps = shop->step_count, k;
    self->search = search;
    self->layout = layout;
    self->tails = PA_TAKE(pool, layout->nobody + 1, double);
    self->own = PA_TAKE(pool, steps, double);
    self->waits = PA_TAKE(pool, steps, double);
    self->path = PA_TAKE(pool, steps, pa_critical);
    self->pair_bans = PA_TAKE(pool, PA_BANS, long);
    self->mode_bans = PA_TAKE(pool, shop->mode_count, long);
    self->backwards = PA_TAKE(pool, steps, int);
    pa_carrier_init(&self->carrier, pool, layout);
    if (pool->failed)
        return;
    for (k = 0; k <= layout->nobody; k++)
        self->tails[k] = -HUGE_VAL;
    for (k = 0; k < steps; k++) {
        self->own[k] = shop->ends_order[k] < 0 ? -HUGE_VAL : -shop->orders[shop->ends_order[k]].due;
        if (shop->after.first[k] < shop->after.first[k + 1])
            self->waits[k] = shop->after.steps[shop->after.first[k]].wait;
    }
}

static void update_paths(pa_shop_tabu *self, int first, int last)
{
    pa_layout *layout = self->layout;
    const pyaco_shop *shop = layout->shop;
    int slot;
    for (slot = first; slot < shop->step_count; slot++)
        pa_time_step(layout, layout->step_at[slot]);
    for (slot = last; slot >= shop->front_count; slot--) {
        int step = layout->step_at[slot];
        const pa_node *node = layout->nodes + step;
        double beyond = pa_tail_beyond(self, step);
        self->tails[step] = node->mode.time + PA_MAX(beyond, self->tails[node->next]);
    }
    self->work += PASS_WORK * (shop->step_count - first + last);
}

static int worst_step(pa_shop_tabu *self)
{
    const pyaco_shop *shop = self->layout->shop;
    int ties = 0, worst = 0, k;
    self->value = -HUGE_VAL;
    for (k = 0; k < shop->order_count; k++) {
        int step = shop->orders[k].last_step;
        double lateness = self->layout->nodes[step].end + self->own[step];
        if (lateness < self->value)
            continue;
        ties = lateness > self->value ? 1 : ties + 1;
        self->value = lateness;
        if (ties == 1 || pa_below(self->search, ties) == 0)
            worst = step;
    }
    self->work += PASS_WORK * shop->order_count;
    return worst;
}

/* A node whose end sets a step's start, or `nobody`. */
static int critical_before(pa_shop_tabu *self, int step)
{
    const pa_layout *layout = self->layout;
    const pa_node *node = layout->nodes + step;
    double start = node->end - node->mode.time;
    int by_link = layout->nobody;
    const pa_neighbour *link;
    PA_EACH (link, layout->shop->before, step)
        if (layout->nodes[link->step].end + link->wait == start)
            by_link = link->step;
    if (layout->nodes[node->previous].end < start)
        return by_link;
    return by_link == layout->nobody || pa_below(self->search, 2) ? node->previous : by_link;
}

/* One at random, if there are several. */
static void find_path(pa_shop_tabu *self)
{
    const pa_layout *layout = self->layout;
    int step = worst_step(self), count = 0, k;
    while (PA_IS_STEP(layout, step) && layout->nodes[step].slot >= layout->shop->front_count) {
        self->backwards[count++] = step;
        step = critical_before(self, step);
    }
    self->path_length = count;
    for (k = 0; k < count; k++) {
        pa_critical *entry = self->path + k;
        entry->step = self->backwards[count - 1 - k];
        entry->time = layout->nodes[entry->step].mode.time;
        entry->ready = pa_ready(layout, entry->step);
        entry->beyond = pa_tail_beyond(self, entry->step);
    }
    self->work += 2 * count;
}

void pa_shop_tabu_start(pa_shop_tabu *self)
{
    const pyaco_shop *shop = self->layout->shop;
    self->moves += LEAST_TENURE + PA_MAX(TENURE_SPREAD, MODE_TENURE_SPREAD); /* all bans lapse */
    update_paths(self, shop->step_count, shop->step_count - 1);
    find_path(self);
}

static void ban_return(pa_shop_tabu *self, const pa_insertion *move)
{
    const pa_node *nodes = self->layout->nodes, *node = nodes + move->step;
    int spread = move->mode == node->mode_index ? TENURE_SPREAD : MODE_TENURE_SPREAD, other;
    long until = self->moves + LEAST_TENURE + pa_below(self->search, spread);
    if (move->mode != node->mode_index)
        self->mode_bans[node->mode_index] = until;
    else if (nodes[move->ahead].slot > node->slot)
        for (other = node->next; other != move->ahead; other = nodes[other].next)
            PA_PAIR_BAN(self, move->step, other) = until;
    else
        for (other = move->ahead; other != move->step; other = nodes[other].next)
            PA_PAIR_BAN(self, other, move->step) = until;
}

int pa_shop_tabu_move(pa_shop_tabu *self, double record)
{
    pa_insertion move;
    pa_slots changed;
    if (++self->moves > MOST_MOVES) {
        self->moves = 1;
        memset(self->pair_bans, 0, PA_BANS * sizeof(long));
        memset(self->mode_bans, 0, (size_t)self->layout->shop->mode_count * sizeof(long));
    }
    move = pa_best_insertion(self, record);
    if (move.step < 0)
        return 0;
    ban_return(self, &move);
    changed = pa_move_step(&self->carrier, move.step, move.mode, move.ahead);
    self->work += PASS_WORK * (changed.last - changed.first);
    update_paths(self, changed.first, changed.last);
    find_path(self);
    return 1;
}
