/* Timing a list of orders, stage by stage. */
#include "sketch.h"

#include <math.h>

static int is_reversible(const pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    int k;
    if (shop->objective != PYACO_MAKESPAN || shop->has_calendars || shop->has_changeovers ||
        shop->materials || shop->front_count)
        return 0;
    for (k = 0; k < shop->step_count; k++)
        if (shop->release[k] > 0)
            return 0;
    for (k = 0; k < shop->machine_count; k++)
        if (shop->machines[k].busy_until > 0)
            return 0;
    return 1;
}

static void enter_front(pa_line_sketch *self)
{
    const pyaco_shop *shop = self->layout->shop;
    int slot;
    for (slot = 0; slot < shop->front_count; slot++) {
        int step = shop->topological[slot];
        self->ends[step] = self->layout->nodes[step].end;
        if (self->ledger)
            pa_enter_step(self->ledger, step, self->ends[step]);
    }
}

int pa_sketch_init(pa_line_sketch *self, pa_pool *pool, const pa_layout *layout, int may_mirror)
{
    const pyaco_shop *shop = layout->shop;
    int steps = shop->step_count, open = steps - shop->front_count, k;
    if (!pa_find_stages(&self->stages, pool, shop) || self->stages.strays > MOST_STRAYS * open)
        return 0;
    self->layout = layout;
    self->is_mirrored = may_mirror && !self->stages.strays && is_reversible(layout);
    self->before = self->is_mirrored ? shop->after : shop->before;
    pa_routes_init(&self->routes, pool, shop);
    pa_chains_init(&self->queues, pool, self->stages.count, steps);
    self->arrivals = PA_TAKE(pool, steps, pa_arrival);
    self->lasts = PA_TAKE(pool, shop->machine_count, pa_node);
    self->trials = PA_TAKE(pool, shop->machine_count, pa_node);
    self->filled = PA_TAKE(pool, self->stages.count, int);
    self->ends = PA_TAKE(pool, steps, double);
    self->modes = PA_TAKE(pool, steps, int);
    if (shop->materials) {
        self->ledger = pa_ledger_new(pool, shop->materials, steps);
        self->taken = PA_TAKE(pool, shop->materials->count, double);
    }
    if (pool->failed)
        return 0;
    pa_fill_chains(&self->queues, shop->topological + shop->front_count, open,
                   self->stages.of_step);
    for (k = 0; k < shop->machine_count; k++)
        pa_give_mode(self->trials + k, &shop->machines[k].start);
    enter_front(self);
    return 1;
}

/* What never comes is taken to come when all else would be done. */
static double take_material(pa_line_sketch *self, int step)
{
    const pyaco_shop *shop = self->layout->shop;
    const pyaco_amount *use;
    double there = 0;
    PA_EACH_AMOUNT (use, shop->materials->uses, step) {
        double amount = self->taken[use->material] += use->amount;
        double time = pa_supply_of(self->ledger, use->material, amount).time;
        there = PA_MAX(there, time < HUGE_VAL ? time : shop->total_time);
    }
    return there;
}

static PA_INLINE double arrival_of(pa_line_sketch *self, int step)
{
    double ready = self->layout->shop->release[step];
    const pa_neighbour *link;
    PA_EACH (link, self->before, step)
        ready = PA_MAX(ready, self->ends[link->step] + link->wait);
    if (self->ledger) {
        double there = take_material(self, step);
        ready = PA_MAX(ready, there);
    }
    return ready;
}

static PA_INLINE const pa_node *sketch_mode(pa_line_sketch *self, const pa_mode *mode,
                                            const pa_node *previous, double ready)
{
    pa_node *trial = self->trials + mode->machine;
    trial->mode.time = mode->time;
    trial->mode.family = mode->family;
    pa_time_after(trial, previous, ready);
    return trial;
}

static PA_INLINE void sketch_step(pa_line_sketch *self, int step, int mode, double end)
{
    self->modes[step] = mode;
    self->ends[step] = end;
    if (self->ledger)
        pa_enter_step(self->ledger, step, end);
}

static PA_INLINE void serve(pa_line_sketch *self, int step, double ready)
{
    const pyaco_shop *shop = self->layout->shop;
    const pa_mode *mode = shop->modes + shop->first_mode[step], *best = mode;
    const pa_mode *last_mode = shop->modes + shop->first_mode[step + 1];
    double least = HUGE_VAL;
    const pa_node *trial;
    pa_node *last;
    for (; mode < last_mode; mode++) {
        double end = sketch_mode(self, mode, self->lasts + mode->machine, ready)->end;
        best = end < least ? mode : best;
        least = PA_MIN(end, least);
    }
    trial = self->trials + best->machine;
    last = self->lasts + best->machine;
    last->end = trial->end;
    last->worked = trial->worked;
    last->mode.changeovers = best->changeovers;
    self->changeovers += trial->changeover;
    sketch_step(self, step, (int)(best - shop->modes), trial->end);
}

/* A step that enters the line here does so behind the one before it in the list. */
static void pass_stage(pa_line_sketch *self, const int *queue, int count)
{
    pa_arrival *arrivals = self->arrivals, arrival = {0, 0, 0};
    int k, place;
    for (k = 0; k < count; k++) {
        int step = arrival.step = queue[k];
        int enters = self->before.first[step] == self->before.first[step + 1];
        arrival.ready = arrival_of(self, step);
        arrival.key = enters ? PA_MAX(arrival.key, arrival.ready) : arrival.ready;
        for (place = k; place > 0 && arrivals[place - 1].key > arrival.key; place--)
            arrivals[place] = arrivals[place - 1];
        arrivals[place] = arrival;
    }
    for (k = 0; k < count; k++)
        serve(self, arrivals[k].step, arrivals[k].ready);
}

static void pass_by(pa_line_sketch *self, const int *queue, int count)
{
    const pa_layout *layout = self->layout;
    int k;
    for (k = 0; k < count; k++) {
        int step = queue[self->is_mirrored ? count - 1 - k : k];
        const pa_mode *mode = layout->shop->modes + layout->shop->first_mode[step];
        const pa_node *idle = layout->nodes + PA_RING_OF(layout, mode->machine);
        double end = sketch_mode(self, mode, idle, arrival_of(self, step))->end;
        sketch_step(self, step, layout->shop->first_mode[step], end);
    }
}

static void fill_queues(pa_line_sketch *self, const int *orders)
{
    const pa_chains *routes = &self->routes;
    int k, place;
    for (k = 0; k < self->stages.count; k++)
        self->filled[k] = self->queues.first[k];
    for (k = 0; k < routes->count; k++) {
        int last = routes->first[orders[k] + 1];
        for (place = routes->first[orders[k]]; place < last; place++) {
            int step = routes->steps[place];
            self->queues.steps[self->filled[self->stages.of_step[step]]++] = step;
        }
    }
}

static void empty_line(pa_line_sketch *self)
{
    const pa_layout *layout = self->layout;
    int k;
    self->changeovers = 0;
    for (k = 0; k < layout->shop->machine_count; k++)
        self->lasts[k] = layout->nodes[PA_RING_OF(layout, k)];
    if (!self->ledger)
        return;
    pa_cut_ledger(self->ledger, layout->shop->front_count);
    for (k = 0; k < layout->shop->materials->count; k++)
        self->taken[k] = self->ledger->taken[k];
}

void pa_sketch(pa_line_sketch *self, const int *orders)
{
    int k;
    empty_line(self);
    fill_queues(self, orders);
    for (k = 0; k < self->stages.count; k++) {
        int stage = self->is_mirrored ? self->stages.count - 1 - k : k;
        const int *queue = self->queues.steps + self->queues.first[stage];
        if (PA_IS_BYPASS(stage))
            pass_by(self, queue, PA_CHAIN_LENGTH(self->queues, stage));
        else
            pass_stage(self, queue, PA_CHAIN_LENGTH(self->queues, stage));
    }
}

double pa_sketching_work(const pyaco_shop *shop)
{
    double work = SKETCH_STEP_WORK * shop->step_count + SKETCH_MODE_WORK * shop->mode_count;
    if (shop->materials)
        work += SKETCH_USE_WORK * shop->materials->uses.count;
    return work;
}

double pa_sketched_start(const pa_line_sketch *self, int step)
{
    const pa_mode *mode = self->layout->shop->modes + self->modes[step];
    if (self->is_mirrored)
        return -self->ends[step];
    return pa_last_instant(mode->calendar,
                           pa_worked_by(mode->calendar, self->ends[step]) - mode->time);
}
