/* Dispatching a shop, event by event. */
#include "dispatching.h"

#include <assert.h>
#include <math.h>

#include "../timing/step.h"
#include "../timing/heads_and_tails.h"

#define AT_ONCE (-1) /* an arrival before any time */

pa_dispatch_rule pa_usual_rule(void)
{
    static const pa_dispatch_rule usual = {3, 0.4, 0.5, 0.3, 1, 2, 0.3, 0.4, 1, NULL};
    return usual;
}

pa_dispatch_rule pa_draw_rule(pyaco_search *search, const pyaco_shop *shop)
{
    pa_dispatch_rule rule = pa_usual_rule();
    rule.look_ahead = pa_between(search, LOOK_AHEADS);
    rule.patience = pa_between(search, PATIENCES);
    rule.queueing = pa_between(search, QUEUEINGS);
    rule.foresight = pa_between(search, FORESIGHTS);
    rule.thrift = pa_between(search, THRIFTS);
    rule.brevity = pa_between(search, BREVITIES);
    if (shop->needs) {
        rule.leniency = pa_between(search, LENIENCIES);
        rule.calm = pa_between(search, CALMS);
        rule.haste = pa_between(search, HASTES);
    }
    return rule;
}

/* Most settings change a little, and a few by much. */
static double variation(pyaco_search *search)
{
    return PA_UNIFORM(search) < LEAP_SHARE ? pa_between(search, LEAPS)
                                           : pa_between(search, VARIATIONS);
}

pa_dispatch_rule pa_vary_rule(pyaco_search *search, const pyaco_shop *shop, pa_dispatch_rule rule)
{
    rule.look_ahead *= variation(search);
    rule.patience *= variation(search);
    rule.queueing *= variation(search);
    rule.foresight *= variation(search);
    rule.thrift *= variation(search);
    rule.brevity *= variation(search);
    if (shop->needs) {
        rule.leniency *= variation(search);
        rule.calm *= variation(search);
        rule.haste *= variation(search);
    }
    return rule;
}

static double fixed_start_of(const pyaco_shop *shop, int step)
{
    return shop->needs ? shop->needs->fixed_starts[step] : HUGE_VAL;
}

static void look_down_routes(pa_shop_dispatcher *self)
{
    const pyaco_shop *shop = self->layout->shop;
    const pa_neighbour *link;
    int k;
    for (k = shop->step_count - 1; k >= 0; k--) {
        int step = shop->topological[k];
        double work = self->later_work[step] + pa_least_time(shop, step);
        self->weight[step] = PA_MAX(self->weight[step], shop->orders[shop->owner[step]].weight);
        if (fixed_start_of(shop, step) < HUGE_VAL) {
            self->weight[step] = PINNED_WEIGHT * shop->mean_weight;
            self->deadline[step] = fixed_start_of(shop, step) - shop->mean_time * shop->step_count;
        }
        PA_EACH (link, shop->before, step) {
            int other = link->step;
            self->later_work[other] = PA_MAX(self->later_work[other], work);
            self->weight[other] = PA_MAX(self->weight[other], self->weight[step]);
            self->deadline[other] = PA_MIN(self->deadline[other], self->deadline[step]);
        }
    }
}

void pa_shop_dispatcher_init(pa_shop_dispatcher *self, pa_pool *pool, pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    pa_keyed *entries = PA_TAKE(pool, (shop->needs ? 3 : 2) * shop->mode_count, pa_keyed);
    int k;
    self->layout = layout;
    self->waiting = PA_TAKE(pool, shop->machine_count, pa_waiting);
    self->arrivals.entries = PA_TAKE(pool, shop->step_count, pa_keyed);
    self->free_machines.entries = PA_TAKE(pool, shop->machine_count, pa_keyed);
    self->blockers = PA_TAKE(pool, shop->step_count, int);
    self->deadline = PA_TAKE(pool, shop->step_count, double);
    self->later_work = PA_TAKE(pool, shop->step_count, double);
    self->weight = PA_TAKE(pool, shop->step_count, double);
    self->worth = PA_TAKE(pool, shop->mode_count, double);
    self->latest = PA_TAKE(pool, shop->mode_count, double);
    if (pool->failed)
        return;
    for (k = 0; k < shop->mode_count; k++)
        self->waiting[shop->modes[k].machine].slack.count++;
    for (k = 0; k < shop->machine_count; k++) {
        pa_waiting *waiting = self->waiting + k;
        waiting->slack.entries = entries;
        waiting->overdue.entries = entries + waiting->slack.count;
        waiting->pinned.entries = entries + 2 * waiting->slack.count;
        entries += (shop->needs ? 3 : 2) * waiting->slack.count;
        waiting->slack.count = 0;
    }
    pa_find_deadlines(shop, 0, self->deadline);
    look_down_routes(self);
    if (shop->materials)
        pa_allotment_init(&self->allotment, pool, layout);
    for (k = 0; k < PEGGING_PASSES && shop->materials && !pool->failed; k++) {
        pa_peg_makers(&self->allotment, self->deadline, self->weight);
        look_down_routes(self);
    }
}

/* Asks a machine to choose at its first working moment from `now` on. */
static void call_machine(pa_shop_dispatcher *self, int machine, double now)
{
    const pa_node *last = pa_last_on(self->layout, machine);
    const pa_calendar *calendar = last->mode.calendar;
    if (self->waiting[machine].is_called)
        return;
    self->waiting[machine].is_called = 1;
    now = pa_last_instant(calendar, pa_worked_by(calendar, PA_MAX(now, last->end)));
    pa_heap_push(&self->free_machines, now, machine);
}

/* A load does not wait for a step in a first plan. */
static int is_awaited_mode(const pyaco_shop *shop, int mode)
{
    return shop->lots && shop->lots->modes[mode].is_awaited;
}

static void arrive(pa_shop_dispatcher *self, int step, double now)
{
    const pyaco_shop *shop = self->layout->shop;
    const pa_dispatch_rule *rule = &self->rule;
    int index;
    for (index = shop->first_mode[step]; index < shop->first_mode[step + 1]; index++) {
        const pa_mode *mode = shop->modes + index;
        double latest = pa_worked_by(mode->calendar, self->deadline[step]) - mode->time -
                        rule->queueing * self->later_work[step];
        double work = mode->time + rule->foresight * self->later_work[step];
        if (is_awaited_mode(shop, index))
            continue;
        self->worth[index] = 0;
        if (rule->starts)
            latest = pa_worked_by(mode->calendar, rule->starts[step]);
        else if (PA_IS_MINIMAX(shop))
            latest += rule->brevity * mode->time;
        else
            self->worth[index] = log((self->weight[step] / shop->mean_weight + LEAST_WORTH) /
                                     (work / shop->mean_time + LEAST_WORTH));
        self->latest[index] = latest;
        pa_heap_push(&self->waiting[mode->machine].slack,
                     latest / (rule->look_ahead * shop->mean_time) - self->worth[index], index);
        call_machine(self, mode->machine, now);
        self->work += ENTRY_WORK;
    }
}

/* Once all that it waits for is placed. A step that must not wait long is placed at once. */
static void send_on(pa_shop_dispatcher *self, int step)
{
    const pyaco_shop *shop = self->layout->shop;
    double ready = AT_ONCE;
    if (!shop->lots || !(pa_is_tied(shop, step) || shop->lots->steps[step].latest_run < HUGE_VAL))
        ready = pa_ready_in(self->layout, shop->first_mode[step]);
    if (ready != AT_ONCE && shop->materials)
        ready = PA_MAX(ready, self->allotment.there[step]);
    pa_heap_push(&self->arrivals, ready, step);
}

static void cover_uses(pa_shop_dispatcher *self, int material, int anyway)
{
    int step;
    while ((step = pa_cover_next(&self->allotment, material, anyway)) >= 0)
        if (self->blockers[step] > 0 && --self->blockers[step] == 0)
            send_on(self, step);
}

static void cover_all_uses(pa_shop_dispatcher *self, int anyway)
{
    const pa_materials *materials = self->layout->shop->materials;
    int material;
    for (material = 0; materials && material < materials->count; material++)
        cover_uses(self, material, anyway);
}

static void finish_step(pa_shop_dispatcher *self, int step)
{
    const pa_neighbour *link;
    const pyaco_amount *make;
    self->blockers[step] = -1;
    if (self->layout->shop->materials)
        PA_EACH_AMOUNT (make, self->layout->shop->materials->makes, step)
            cover_uses(self, make->material, 0);
    PA_EACH (link, self->layout->shop->after, step)
        if (--self->blockers[link->step] == 0)
            send_on(self, link->step);
}

static int goes_by_slack_alone(const pa_shop_dispatcher *self)
{
    return self->rule.starts || PA_IS_MINIMAX(self->layout->shop);
}

static int is_taken(const pa_shop_dispatcher *self, int mode)
{
    return self->blockers[self->layout->shop->modes[mode].step] < 0;
}

/* Updates the most urgent mode and its urgency from those near the top of a heap. */
static void scan_heap(pa_shop_dispatcher *self, pa_heap *heap, const pa_node *last, double worked,
                      int *chosen, double *most)
{
    const pyaco_shop *shop = self->layout->shop;
    int scanned = shop->mean_changeover > 0 || shop->needs ? SCANNED : 1, k = 0;
    /* With needs, a machine that avoids every changeover leaves the urgent work of others waiting.
     */
    double usual =
        shop->mean_changeover + (shop->needs ? self->rule.leniency * shop->mean_time : 0);
    for (; k < PA_MIN(scanned, heap->count); self->work++) {
        int mode = heap->entries[k].item;
        double slack = self->latest[mode] - worked, urgency = self->worth[mode];
        double changeover = last->mode.changeovers[shop->modes[mode].family];
        if (is_taken(self, mode)) {
            pa_heap_remove(heap, k);
            continue;
        }
        if (slack > 0 || goes_by_slack_alone(self))
            urgency -= slack / (self->rule.look_ahead * shop->mean_time);
        if (changeover > 0 && usual > 0)
            urgency -= changeover / (self->rule.patience * usual);
        if (shop->needs) {
            double free = pa_crew_free(self->layout->crew, mode, changeover);
            double wait = pa_worked_by(last->mode.calendar, free) - worked;
            urgency -= PA_MAX(wait, 0) / (self->rule.calm * shop->mean_time);
        }
        if (*chosen < 0 || urgency > *most) {
            *chosen = mode;
            *most = urgency;
        }
        k++;
    }
}

/* A mode, or -1 if nothing waits. */
static int most_urgent(pa_shop_dispatcher *self, int machine, double now, double *most)
{
    pa_waiting *waiting = self->waiting + machine;
    const pa_node *last = pa_last_on(self->layout, machine);
    double worked = pa_worked_by(last->mode.calendar, now);
    int chosen = -1;
    while (waiting->slack.count > 0 && !goes_by_slack_alone(self)) {
        int mode = waiting->slack.entries[0].item;
        if (!is_taken(self, mode) && self->latest[mode] > worked)
            break;
        pa_heap_push(&waiting->overdue, -self->worth[mode], pa_heap_remove(&waiting->slack, 0));
    }
    scan_heap(self, &waiting->overdue, last, worked, &chosen, most);
    scan_heap(self, &waiting->slack, last, worked, &chosen, most);
    return chosen;
}

/* The free machine is not always the best: a faster one may soon be free too. */
static int soonest_mode(pa_shop_dispatcher *self, int offered, double now)
{
    const pyaco_shop *shop = self->layout->shop;
    int step = shop->modes[offered].step, best = offered, mode;
    double ready = pa_ready(self->layout, step), least = HUGE_VAL;
    for (mode = shop->first_mode[step]; mode < shop->first_mode[step + 1]; mode++) {
        pa_node trial;
        double cost;
        if (is_awaited_mode(shop, mode))
            continue;
        if (shop->needs && !shop->lots && self->rule.haste >= 1 &&
            pa_last_on(self->layout, shop->modes[mode].machine)->end > now)
            continue;
        pa_give_mode(&trial, shop->modes + mode);
        pa_time_after(&trial, pa_last_on(self->layout, trial.mode.machine), ready);
        if (shop->needs)
            trial.end = pa_end_if_next(self->layout, mode);
        cost = trial.end + self->rule.thrift * (trial.changeover + trial.mode.time);
        if (cost < least || (cost == least && mode == offered)) {
            least = cost;
            best = mode;
        }
    }
    return best;
}

/* Returns the mode, or that of a step with a fixed start which it would be in the way of. */
static int unless_in_the_way(pa_shop_dispatcher *self, int mode)
{
    const pyaco_shop *shop = self->layout->shop;
    pa_heap *pinned = &self->waiting[shop->modes[mode].machine].pinned;
    int step = shop->modes[mode].step;
    const pa_mode *pin;
    while (pinned->count > 0 && is_taken(self, pinned->entries[0].item))
        pa_heap_remove(pinned, 0);
    if (pinned->count == 0 || fixed_start_of(shop, step) < HUGE_VAL)
        return mode;
    pin = shop->modes + pinned->entries[0].item;
    if (self->blockers[pin->step] == 0 &&
        pa_end_if_next(self->layout, mode) + shop->modes[mode].changeovers[pin->family] >
            pinned->entries[0].key)
        return pinned->entries[0].item;
    return mode;
}

/* Machines that want units choose in order of urgency, which the fraction of their key stands for.
 * Returns the key at which this one should ask again, or else the one that it has. */
static double turn_for_units(const pa_shop_dispatcher *self, int mode, double key, double urgency)
{
    const pa_layout *layout = self->layout;
    const pa_mode *own = layout->shop->modes + mode;
    double free, now = floor(key);
    if (!layout->crew || layout->crew->needs->demands[mode].needs == 0)
        return key;
    free = pa_crew_free(layout->crew, mode,
                        pa_last_on(layout, own->machine)->mode.changeovers[own->family]);
    if (free <= now && key > now)
        return key;
    return PA_MAX(free, now) + 0.5 - 0.9 * atan(urgency) / PI;
}

static void place_mode(pa_shop_dispatcher *self, int mode)
{
    pa_layout_append(self->layout, mode, self->placed++);
    finish_step(self, self->layout->shop->modes[mode].step);
}

/* Places those near the top of a heap that get into the load which its machine has just begun. */
static void fill_load(pa_shop_dispatcher *self, int machine, const pa_heap *heap)
{
    const pa_layout *layout = self->layout;
    const pa_node *ring = layout->nodes + PA_RING_OF(layout, machine);
    int k;
    for (k = 0; k < PA_MIN(heap->count, SCANNED_FOR_LOADS); k++, self->work += 0.5) {
        int mode = heap->entries[k].item;
        if (layout->crew->passages[ring->previous].load.filled >= 1)
            return;
        if (!is_taken(self, mode) && pa_suits_load_of(layout, mode, ring->previous) &&
            pa_end_if_next(layout, mode) == layout->nodes[ring->previous].end)
            place_mode(self, mode);
    }
}

static void place_with_load(pa_shop_dispatcher *self, int mode)
{
    const pyaco_shop *shop = self->layout->shop;
    int machine = shop->modes[mode].machine;
    place_mode(self, mode);
    if (shop->lots && shop->lots->modes[mode].kind >= 0) {
        fill_load(self, machine, &self->waiting[machine].overdue);
        fill_load(self, machine, &self->waiting[machine].slack);
    }
}

static void take_arrival(pa_shop_dispatcher *self)
{
    double now = self->arrivals.entries[0].key;
    int step = pa_heap_remove(&self->arrivals, 0);
    if (now == AT_ONCE)
        place_with_load(self, soonest_mode(self, self->layout->shop->first_mode[step], now));
    else
        arrive(self, step, now);
}

static void serve_machine(pa_shop_dispatcher *self)
{
    double key = self->free_machines.entries[0].key, now = floor(key), urgency = 0, turn;
    int machine = pa_heap_remove(&self->free_machines, 0), mode;
    self->waiting[machine].is_called = 0;
    if (pa_last_on(self->layout, machine)->end <= now) {
        if ((mode = most_urgent(self, machine, now, &urgency)) < 0)
            return;
        if ((turn = turn_for_units(self, mode, key, urgency)) > key) {
            self->waiting[machine].is_called = 1;
            pa_heap_push(&self->free_machines, turn, machine);
            return;
        }
        place_with_load(self, unless_in_the_way(self, soonest_mode(self, mode, now)));
    }
    call_machine(self, machine, now);
}

static void follow_events(pa_shop_dispatcher *self)
{
    const pa_heap *arrivals = &self->arrivals, *machines = &self->free_machines;
    while (arrivals->count > 0 || machines->count > 0)
        if (arrivals->count > 0 &&
            (machines->count == 0 || arrivals->entries[0].key <= machines->entries[0].key))
            take_arrival(self);
        else
            serve_machine(self);
}

double pa_dispatch_shop(pa_shop_dispatcher *self, pa_dispatch_rule rule)
{
    const pyaco_shop *shop = self->layout->shop;
    const pa_neighbour *link;
    int k;
    self->rule = rule;
    self->placed = shop->front_count;
    self->work = ENTRY_WORK * shop->step_count;
    pa_layout_clear(self->layout);
    if (shop->materials)
        pa_rank_uses(&self->allotment, self->deadline, self->weight,
                     PA_IS_MINIMAX(shop) ? 0 : FAVOUR * rule.foresight * shop->mean_time);
    for (k = 0; k < shop->machine_count; k++)
        self->waiting[k].pinned.count = 0;
    for (k = 0; k < shop->step_count; k++) {
        int step = shop->topological[k];
        self->blockers[step] = k < shop->front_count ? -1 : 0;
        PA_EACH (link, shop->before, step)
            self->blockers[step] += self->blockers[link->step] >= 0;
        if (k >= shop->front_count && shop->materials)
            self->blockers[step] +=
                shop->materials->uses.first[step + 1] - shop->materials->uses.first[step];
        if (k >= shop->front_count && fixed_start_of(shop, step) < HUGE_VAL)
            pa_heap_push(&self->waiting[shop->modes[shop->first_mode[step]].machine].pinned,
                         fixed_start_of(shop, step), shop->first_mode[step]);
        if (self->blockers[step] == 0)
            send_on(self, step);
    }
    cover_all_uses(self, 0);
    follow_events(self);
    cover_all_uses(self, 1); /* if there is too little material for any plan */
    follow_events(self);
    assert(self->placed == shop->step_count);
    return self->work * (shop->needs ? CREW_SLOWNESS : 1);
}
