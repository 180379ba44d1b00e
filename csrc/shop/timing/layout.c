/* Laying out, timing and scoring whole sequences. */
#include "layout.h"

#include <assert.h>
#include <math.h>

#include "holding_back.h"

#define WEIGHT_ROUNDING 1e-11 /* relative: far above what a sum of a million weights loses */

static void describe_step(pa_layout *layout, int step)
{
    const pyaco_shop *shop = layout->shop;
    pa_node *node = layout->nodes + step;
    int before = shop->before.first[step], befores = shop->before.first[step + 1] - before;
    int after = shop->after.first[step], afters = shop->after.first[step + 1] - after;
    node->release = shop->release[step];
    node->before = befores ? shop->before.steps[before].step : layout->nobody;
    node->wait = befores ? shop->before.steps[before].wait : 0;
    node->after = afters ? shop->after.steps[after].step : layout->nobody;
    node->is_branch = befores > 1 || afters > 1;
    node->due_hint = pa_no_hint;
    node->order = shop->ends_order[step];
}

/* Its steps join no ring: each machine's own node takes on the state that they leave. */
static void time_front(pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    int slot;
    for (slot = 0; slot < shop->front_count; slot++) {
        int step = shop->modes[shop->front[slot]].step;
        pa_node *node = layout->nodes + step, *ring;
        pa_set_mode(layout, step, shop->front[slot]);
        pa_set_slot(layout, step, slot);
        node->previous = PA_RING_OF(layout, node->mode.machine);
        ring = layout->nodes + node->previous;
        pa_time_step(layout, step);
        node->previous = node->next = layout->nobody;
        ring->mode = node->mode;
        ring->end = node->end;
        ring->worked = node->worked;
        if (layout->crew && shop->lots)
            layout->crew->passages[ring - layout->nodes] = layout->crew->passages[step];
    }
    if (layout->crew)
        pa_copy_roster(layout->crew, layout->crew->after_front, layout->crew->roster);
}

static void init_layout(pa_layout *layout, pa_pool *pool, const pyaco_shop *shop)
{
    int steps = shop->step_count, k;
    layout->shop = shop;
    layout->nobody = steps + shop->machine_count;
    layout->nodes = PA_TAKE(pool, layout->nobody + 1, pa_node);
    layout->step_at = PA_TAKE(pool, steps, int);
    layout->machine_at = PA_TAKE(pool, steps, int);
    layout->keys = PA_TAKE(pool, steps, double);
    layout->room = pa_sort_room(pool, steps);
    if (pool->failed)
        return;
    for (k = 0; k <= layout->nobody; k++)
        layout->nodes[k].slot = steps;
    for (k = 0; k < steps; k++)
        describe_step(layout, k);
    for (k = 0; k < shop->machine_count; k++) {
        pa_node *ring = layout->nodes + PA_RING_OF(layout, k);
        ring->mode = shop->machines[k].start;
        ring->end = shop->machines[k].busy_until;
        ring->worked = pa_worked_by(ring->mode.calendar, ring->end);
    }
    time_front(layout);
    pa_layout_clear(layout);
}

void pa_layout_init(pa_layout *layout, pa_pool *pool, const pyaco_shop *shop)
{
    layout->crew = shop->needs ? pa_crew_new(pool, shop) : NULL;
    init_layout(layout, pool, shop);
}

void pa_layout_init_relaxed(pa_layout *layout, pa_pool *pool, const pyaco_shop *shop)
{
    /* Without its rules, the front of a shop with lots could end later than it does. */
    layout->crew = PA_MAY_OVERLAP(shop) ? pa_crew_new(pool, shop) : NULL;
    init_layout(layout, pool, shop);
    layout->crew = NULL;
}

void pa_layout_clear(pa_layout *layout)
{
    int ring;
    if (layout->crew) {
        pa_forget_rosters(layout, layout->shop->front_count);
        pa_rewind_roster(layout, layout->shop->front_count);
    }
    for (ring = PA_RING_OF(layout, 0); ring < layout->nobody; ring++)
        layout->nodes[ring].previous = layout->nodes[ring].next = ring;
}

void pa_layout_append(pa_layout *layout, int mode, int slot)
{
    int step = layout->shop->modes[mode].step;
    assert(PA_WITHIN(slot, layout->shop->front_count, layout->shop->step_count - 1));
    pa_set_mode(layout, step, mode);
    pa_set_slot(layout, step, slot);
    pa_link_before(layout->nodes, step, PA_RING_OF(layout, layout->machine_at[slot]));
    pa_time_slot(layout, slot);
}

void pa_layout_load(pa_layout *layout, const int *sequence)
{
    int slot;
    pa_layout_clear(layout);
    for (slot = layout->shop->front_count; slot < layout->shop->step_count; slot++)
        pa_layout_append(layout, sequence[slot], slot);
}

void pa_layout_read(const pa_layout *layout, int *sequence)
{
    int slot;
    for (slot = 0; slot < layout->shop->step_count; slot++)
        sequence[slot] = layout->nodes[layout->step_at[slot]].mode_index;
}

/* Its start, but a block stays together. The steps from the slot `first` on have their keys. */
static double key_with_crew(const pa_layout *layout, int step, int first)
{
    const pa_neighbour *link;
    double key = pa_is_tied(layout->shop, step) ? 0 : layout->crew->stints[step].phases.start;
    PA_EACH (link, layout->shop->before, step)
        if (layout->nodes[link->step].slot >= first)
            key = PA_MAX(key, layout->keys[link->step]);
    return key;
}

static void sort_with_crew(pa_layout *layout, int first, int last)
{
    pa_score score = pa_layout_score(layout);
    int slot;
    pa_layout_read(layout, layout->crew->sequence);
    for (slot = first; slot < last; slot++)
        layout->keys[layout->step_at[slot]] = key_with_crew(layout, layout->step_at[slot], first);
    if (first < last)
        pa_sort_again(layout->keys, last - first, layout->room, layout->step_at + first);
    pa_layout_clear(layout);
    for (slot = layout->shop->front_count; slot < layout->shop->step_count; slot++)
        pa_layout_append(layout, layout->nodes[layout->step_at[slot]].mode_index, slot);
    if (pa_is_better(layout->shop, score, pa_layout_score(layout)))
        pa_layout_load(layout, layout->crew->sequence);
}

void pa_layout_sort(pa_layout *layout, int first, int last)
{
    int slot;
    if (layout->crew) {
        sort_with_crew(layout, first, last);
        return;
    }
    /* No key is below that of a step that it waits for, and the sort is stable. */
    for (slot = first; slot < last; slot++) {
        int step = layout->step_at[slot];
        double ready = pa_ready(layout, step);
        layout->keys[step] = PA_MAX(ready, layout->nodes[layout->nodes[step].previous].end);
    }
    if (first < last)
        pa_sort_again(layout->keys, last - first, layout->room, layout->step_at + first);
    for (slot = first; slot < last; slot++)
        pa_set_slot(layout, layout->step_at[slot], slot);
}

static double total_changeover(const pa_layout *layout)
{
    double total = 0;
    int step;
    for (step = 0; layout->shop->has_changeovers && step < layout->shop->step_count; step++)
        total += layout->nodes[step].changeover;
    return total;
}

double pa_layout_penalty(const pa_layout *layout)
{
    double total = 0;
    int step;
    for (step = 0; layout->crew && step < layout->shop->step_count; step++)
        total += layout->crew->stints[step].penalty;
    return total;
}

pa_score pa_layout_score(const pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    const pa_order *order;
    double worst = -HUGE_VAL, late = 0, tardiness = 0;
    pa_score score;
    for (order = shop->orders; order < shop->orders + shop->order_count; order++) {
        double lateness = pa_lateness(order, layout->nodes + order->last_step);
        worst = PA_MAX(worst, lateness);
        if (lateness > 0) {
            late += order->weight;
            tardiness += order->weight * lateness;
        }
    }
    if (shop->objective == PYACO_TARDINESS) {
        score.first = tardiness;
        score.second = total_changeover(layout);
    } else if (shop->objective == PYACO_LATE) {
        score.first = late;
        score.second = tardiness;
    } else {
        score.first = worst;
        score.second = shop->objective == PYACO_LATENESS ? late : 0;
    }
    score.first += pa_layout_penalty(layout);
    return score;
}

int pa_is_below(const pyaco_shop *shop, double value, double other)
{
    if (shop->has_whole_weights || PA_IS_MINIMAX(shop))
        return value < other;
    return value + WEIGHT_ROUNDING * fabs(value) < other;
}

int pa_is_better(const pyaco_shop *shop, pa_score score, pa_score other)
{
    return pa_is_below(shop, score.first, other.first) ||
           (!pa_is_below(shop, other.first, score.first) &&
            score.second + WEIGHT_ROUNDING * score.second < other.second);
}
