/* Crossovers, and laying their steps out. */
#include "offspring.h"

#include <assert.h>
#include <math.h>

void pa_breeder_init(pa_breeder *self, const pa_elites *elites)
{
    self->elites = elites;
    self->search = elites->search;
    self->layout = elites->layout;
    self->modes = PA_TAKE(&self->search->pool, self->layout->shop->step_count, int);
    self->draws = PA_TAKE(&self->search->pool, self->layout->shop->order_count, int);
    self->work_until = PA_TAKE(&self->search->pool, self->layout->shop->step_count, double);
}

static void inherit(pa_breeder *self, int step, const pa_elite *parent)
{
    self->modes[step] = parent->modes[step];
    self->layout->keys[step] = parent->slots[step];
}

static const pa_elite *draw_parent(pa_breeder *self)
{
    return PA_UNIFORM(self->search) < self->share ? self->one : self->other;
}

static void blend(pa_breeder *self)
{
    int step;
    for (step = 0; step < self->layout->shop->step_count; step++) {
        inherit(self, step, draw_parent(self));
        self->layout->keys[step] =
            self->share * self->one->slots[step] + (1 - self->share) * self->other->slots[step];
    }
}

static void mix(pa_breeder *self)
{
    const pyaco_shop *shop = self->layout->shop;
    int *takes_one = self->draws, k;
    for (k = 0; k < shop->order_count; k++)
        takes_one[k] = draw_parent(self) == self->one;
    for (k = 0; k < shop->step_count; k++)
        inherit(self, k, takes_one[shop->owner[k]] ? self->one : self->other);
}

static void splice(pa_breeder *self)
{
    int steps = self->layout->shop->step_count, step;
    double length = self->share * steps,
           first = PA_UNIFORM(self->search) * (steps + length) - length;
    for (step = 0; step < steps; step++) {
        int is_inside = PA_WITHIN(self->one->slots[step], first, first + length);
        double *key = self->layout->keys + step;
        inherit(self, step, is_inside ? self->one : self->other);
        if (!is_inside)
            *key += *key < first + length / 2 ? -steps : steps;
    }
}

/* Leaves the steps in `step_at` by key, with the front first and each after all that it follows. */
static void sort_by_keys(pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    const pa_neighbour *link;
    int k;
    for (k = shop->front_count; k < shop->step_count; k++) {
        int step = layout->step_at[k] = shop->topological[k];
        int is_tied = pa_is_tied(shop, step);
        if (is_tied) /* so that a block stays together */
            layout->keys[step] = -shop->step_count;
        PA_EACH (link, shop->before, step)
            if (layout->nodes[link->step].slot >= shop->front_count) {
                double key = layout->keys[link->step] + (is_tied ? JUST_AFTER : AFTER);
                layout->keys[step] = PA_MAX(layout->keys[step], key);
            }
    }
    pa_sort_again(layout->keys, shop->step_count - shop->front_count, layout->room,
                  layout->step_at + shop->front_count);
}

/* The node before which a step ends soonest without holding any other up. */
static int first_gap(pa_layout *layout, int step, double *work)
{
    const pa_node *nodes = layout->nodes;
    double ready = pa_ready(layout, step);
    int ring = PA_RING_OF(layout, nodes[step].mode.machine), gap = ring, ahead;
    int gaps = MOST_GAPS_BACK;
    for (ahead = nodes[ring].previous; ahead != ring && nodes[ahead].end > ready && gaps-- > 0;
         ahead = nodes[ahead].previous) {
        const pa_node *next = nodes + ahead, *previous = nodes + next->previous;
        *work += GAP_WORK;
        if (next->worked - next->mode.time - previous->worked > next->changeover) {
            pa_node trial = nodes[step];
            pa_time_after(&trial, previous, ready);
            if (trial.worked + trial.mode.changeovers[next->mode.family] + next->mode.time <=
                next->worked)
                gap = ahead;
        }
    }
    return gap;
}

/* Each step in turn takes the first gap that it fits: the serial generation scheme, which gives an
 * active schedule. */
static double fill_gaps(pa_layout *layout, const int *modes)
{
    const pyaco_shop *shop = layout->shop;
    double work = 0;
    int slot;
    pa_layout_clear(layout);
    for (slot = shop->front_count; slot < shop->step_count; slot++) {
        int step = layout->step_at[slot];
        pa_set_mode(layout, step, modes[step]);
        pa_link_before(layout->nodes, step, first_gap(layout, step, &work));
        pa_time_step(layout, step);
        layout->keys[step] = layout->nodes[step].end;
    }
    sort_by_keys(layout);
    return work;
}

double pa_lay_out(pa_layout *layout, const int *modes)
{
    const pyaco_shop *shop = layout->shop;
    double work = BREEDING_WORK * shop->step_count;
    int slot;
    sort_by_keys(layout);
    if (!layout->crew)
        work += fill_gaps(layout, modes);
    pa_layout_clear(layout);
    for (slot = shop->front_count; slot < shop->step_count; slot++)
        pa_layout_append(layout, modes[layout->step_at[slot]], slot);
    return work;
}

double pa_breed(pa_breeder *self, pa_breeding how)
{
    static void (*const ways[PA_BREEDINGS])(pa_breeder *) = {blend, mix, splice};
    const pa_elites *elites = self->elites;
    assert(elites->count >= 2);
    self->one = elites->members + pa_below(self->search, elites->count);
    self->other = elites->members + pa_below(self->search, elites->count - 1);
    self->other += self->other >= self->one;
    self->share = LEAST_SHARE + (1 - 2 * LEAST_SHARE) * PA_UNIFORM(self->search);
    ways[how](self);
    return pa_lay_out(self->layout, self->modes);
}

void pa_spread(pa_breeder *self, double target)
{
    pa_layout *layout = self->layout;
    const pyaco_shop *shop = layout->shop;
    const pa_neighbour *link;
    int k;
    for (k = 0; k < shop->step_count; k++) {
        int step = shop->topological[k];
        double before = 0;
        PA_EACH (link, shop->before, step)
            before = PA_MAX(before, self->work_until[link->step] + link->wait);
        self->work_until[step] = before + layout->nodes[step].mode.time;
    }
    for (k = 0; k < shop->step_count; k++) {
        const pa_node *node = layout->nodes + k;
        const pa_order *order = shop->orders + shop->owner[k];
        double end = order->due < HUGE_VAL ? pa_last_instant(order->calendar, order->due + target)
                                           : layout->nodes[order->last_step].end;
        double middle = self->work_until[k] - node->mode.time / 2;
        double share = middle / PA_MAX(self->work_until[order->last_step], 1);
        self->modes[k] = node->mode_index;
        layout->keys[k] = node->release + share * (end - node->release);
    }
}
