/* Choosing each order's chain, and sending each delay down it. */
#include "cells.h"

#include <math.h>

#include "../timing/heads_and_tails.h"

/* The link from the step of the same order that ends last, or NULL. A step that sends ahead may
 * overlap the next, so a chain stops there. */
static const pa_neighbour *chain_link(const pa_layout *alone, int step)
{
    const pyaco_shop *shop = alone->shop;
    const pa_neighbour *link, *last = NULL;
    PA_EACH (link, shop->before, step) {
        const pa_node *node = alone->nodes + link->step;
        if (shop->owner[link->step] != shop->owner[step] || node->slot < shop->front_count ||
            pa_share_sent(shop, link) < 1)
            continue;
        if (!last || node->end + link->wait > alone->nodes[last->step].end + last->wait)
            last = link;
    }
    return last;
}

static void find_chains(pa_cells *self, const pa_layout *alone)
{
    const pyaco_shop *shop = alone->shop;
    int count = 0, order;
    for (order = 0; order < shop->order_count; order++) {
        int step = shop->orders[order].last_step;
        while (step >= 0 && alone->nodes[step].slot >= shop->front_count) {
            const pa_neighbour *link = chain_link(alone, step);
            self->chains.steps[count++] = step;
            step = link ? link->step : -1;
        }
        self->chains.first[order + 1] = count;
        self->longest = PA_MAX(self->longest, PA_CHAIN_LENGTH(self->chains, order));
    }
}

/* Any rising times from `first` on would do. These are close where most orders stay. */
static void spread_delays(double *times, int count, const pa_calendar *calendar, double first,
                          double horizon)
{
    double from = pa_worked_by(calendar, first);
    double span = pa_worked_by(calendar, PA_MAX(horizon, first)) - from;
    int k;
    times[0] = first;
    for (k = 1; k < count; k++) {
        double share = k / (count - 1.0);
        double delay = PA_MAX(floor(span * share * (1 - DELAY_BEND * (1 - share))), k);
        times[k] = pa_last_instant(calendar, from + delay);
    }
}

/* From the option's ends, which its edges hold at first, and the soonest of any option's. */
static void cut_option(pa_cells *self, const pyaco_shop *shop, int option, const double *soonest)
{
    const pa_calendar *calendar = shop->modes[self->twins.mode_of[option]].calendar;
    double *edges = self->edges + option * self->count, first = edges[0];
    int cell = 0, k;
    for (k = 0; k < self->count; k++) {
        while (cell + 1 < self->count && soonest[cell + 1] <= edges[k])
            cell++;
        self->reached[option * self->count + k] = cell;
        edges[k] = pa_worked_by(calendar, PA_MAX(soonest[k], first));
    }
}

/* `times` has when the step is ready in each cell, and gets when it ends. */
static void cut_step(pa_cells *self, const pa_layout *alone, int step, double *times)
{
    const pyaco_shop *shop = alone->shop;
    int first = self->twins.first_option[step], last = self->twins.first_option[step + 1], mode, k;
    for (k = first * self->count; k < last * self->count; k++)
        self->edges[k] = HUGE_VAL;
    for (k = 0; k < self->count; k++) {
        double ready = times[k];
        times[k] = HUGE_VAL;
        for (mode = shop->first_mode[step]; mode < shop->first_mode[step + 1]; mode++) {
            double *own = self->edges + self->twins.option_of[mode] * self->count + k;
            double end = pa_earliest_end(alone, mode, ready, shop->modes[mode].time);
            end = PA_MAX(end, alone->nodes[step].end);
            *own = PA_MIN(*own, end);
            times[k] = PA_MIN(times[k], end);
        }
    }
    for (k = first; k < last; k++)
        cut_option(self, shop, k, times);
}

static void cut_order(pa_cells *self, const pa_layout *alone, const double *starts, int order,
                      double horizon)
{
    const pyaco_shop *shop = alone->shop;
    const pa_order *own = shop->orders + order;
    double *times = self->costs + order * self->count;
    int place = self->chains.first[order + 1], k;
    for (k = 0; k < self->count; k++)
        times[k] = alone->nodes[own->last_step].end;
    while (place-- > self->chains.first[order]) {
        int step = self->chains.steps[place];
        const pa_neighbour *link = chain_link(alone, step);
        if (!link)
            spread_delays(times, self->count, shop->modes[shop->first_mode[step]].calendar,
                          starts[step], horizon);
        for (k = 0; link && k < self->count; k++)
            times[k] = PA_MAX(times[k] + link->wait, starts[step]);
        cut_step(self, alone, step, times);
    }
    for (k = 0; k < self->count; k++)
        times[k] = pa_loss(shop, own, pa_worked_by(own->calendar, times[k]) - own->due);
}

void pa_cells_init(pa_cells *self, pa_pool *pool, const pa_layout *alone, const double *starts,
                   int count, double horizon)
{
    const pyaco_shop *shop = alone->shop;
    int order;
    self->count = count;
    pa_chains_init(&self->chains, pool, shop->order_count, shop->step_count);
    self->costs = PA_TAKE(pool, shop->order_count * count, double);
    self->edges = PA_TAKE(pool, self->twins.options * count, double);
    self->reached = PA_TAKE(pool, self->twins.options * count, int);
    if (pool->failed)
        return;
    find_chains(self, alone);
    for (order = 0; order < shop->order_count; order++)
        cut_order(self, alone, starts, order, horizon);
}
