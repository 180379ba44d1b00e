/* Just in time: a pass backward, in which each step starts as late as those after it allow.
 *
 * All steps begin infinitely late, and only ever move earlier. A longest wait, or a load, ties a
 * step to one before it, so the pass is repeated until nothing moves. */
#include "attempt.h"

#define MOST_PASSES 2000

typedef struct {
    pa_stint first; /* its earliest times */
    pa_load first_load;
    double first_end;
    double start, begin; /* the latest of its own, and of its changeover */
    double latest_run;   /* by the longest waits before it */
    double latest_end;   /* by its deadline, its machine and the other steps of its load */
} late_step;

typedef struct {
    pa_layout layout;
    late_step *steps;
    double *needed_from; /* by unit */
} backward_pass;

static void lower_to(double *limit, double time)
{
    *limit = PA_MIN(*limit, time);
}

static int leader_of_step(const backward_pass *self, int step)
{
    int is_movable = self->layout.nodes[step].slot >= self->layout.shop->front_count;
    return self->layout.shop->lots && is_movable ? self->steps[step].first_load.leader : step;
}

static void open_late_attempt(pa_attempt *attempt, const backward_pass *self, int step)
{
    const pa_node *node = self->layout.nodes + step;
    pa_open_attempt(attempt, &self->layout, node->mode_index,
                    PA_RING_OF(&self->layout, node->mode.machine));
    attempt->extra = self->steps[step].first.extra;
}

/* With its own units, from `start` on. It leaves the times in the layout. */
static void time_from(backward_pass *self, int step, double start)
{
    pa_layout *layout = &self->layout;
    const late_step *own = self->steps + step;
    pa_attempt attempt;
    open_late_attempt(&attempt, self, step);
    attempt.stint = own->first;
    attempt.setup_end = own->first.phases.setup_end;
    attempt.load = own->first_load;
    attempt.end = own->first_end;
    if (start > own->first.phases.start) {
        attempt.free = attempt.ready = start;
        attempt.changeover = 0;
        attempt.takes_batches = 0;
        attempt.holds = PA_HOLDS_OF(layout->crew, step);
        attempt.borrowed = own->first.held;
        attempt.delay.load_time = own->first_load.time;
        attempt.delay.run_start = own->first.phases.run_start;
        pa_time_phases(&attempt);
    }
    attempt.stint.phases.setup_end = attempt.setup_end;
    layout->crew->stints[step] = attempt.stint;
    layout->nodes[step].end = attempt.end;
    if (attempt.lot)
        layout->crew->passages[step].load = attempt.load;
}

static int sends_in_time(const backward_pass *self, int step, const pa_neighbour *link)
{
    const pa_layout *layout = &self->layout;
    double start = self->steps[link->step].start;
    double run_start = layout->crew->stints[link->step].phases.run_start;
    pa_joint_hours hours;
    pa_attempt taker;
    if (layout->nodes[step].end + link->wait <= start)
        return 1;
    if (!layout->shop->lots || layout->shop->lots->links[link->link].send_ahead == 1)
        return 0;
    open_late_attempt(&taker, self, link->step);
    pa_run_hours(layout, link->step, &hours);
    if (taker.run + taker.extra == 0)
        hours.count = 0;
    return taker.ready <= start && pa_start_for_batches(&taker, &hours, run_start) == run_start;
}

/* Whether its times in the layout hold up nothing that follows it. */
static int is_in_time(const backward_pass *self, int step)
{
    const pa_layout *layout = &self->layout;
    const pa_stint *stint = layout->crew->stints + step;
    const pa_hold *hold = PA_HOLDS_OF(layout->crew, step), *last = hold + stint->held;
    const pa_neighbour *link;
    double end = layout->nodes[step].end;
    if (end > self->steps[step].latest_end ||
        stint->phases.run_start > self->steps[step].latest_run ||
        stint->penalty > self->steps[step].first.penalty)
        return 0;
    for (; hold < last; hold++)
        if ((hold->during == PYACO_DURING_SETUP ? stint->phases.setup_end : end) >
            self->needed_from[hold->unit])
            return 0;
    PA_EACH (link, layout->shop->after, step)
        if (!sends_in_time(self, step, link))
            return 0;
    return 1;
}

/* By bisection. Its first times are in time, if any are. */
static void move_late(backward_pass *self, int step)
{
    const pyaco_shop *shop = self->layout.shop;
    const late_step *own = self->steps + step;
    const pa_neighbour *link;
    double low = own->first.phases.start, high = PA_MIN(own->start, own->latest_end);
    PA_EACH (link, shop->after, step)
        lower_to(&high, self->steps[link->step].start);
    if (high == HUGE_VAL) /* All that follows it is in loads that have no times yet. */
        return;
    while (low < high) {
        double middle = high - floor((high - low) / 2);
        time_from(self, step, middle);
        if (is_in_time(self, step))
            low = middle;
        else
            high = middle - 1;
    }
    /* A run that goes on through the night does not start in the last instant of the day. */
    if (shop->lots && fmod(low + 1, shop->lots->grain) == 0)
        low -= shop->lots->grain - 1;
    time_from(self, step, low);
    self->steps[step].start = self->layout.crew->stints[step].phases.start;
}

static void place_changeover(backward_pass *self, int step)
{
    const pa_crew *crew = self->layout.crew;
    const pa_node *node = self->layout.nodes + step;
    const pa_hold *hold = PA_HOLDS_OF(crew, step), *last = hold + crew->stints[step].held;
    late_step *own = self->steps + step;
    pa_joint_hours hours;
    hours.count = 0;
    pa_join_calendar(&hours, node->mode.calendar);
    for (; hold < last; hold++)
        if (hold->during != PYACO_DURING_RUN)
            pa_join_calendar(&hours, crew->needs->units[hold->unit].calendar);
    own->begin = own->start;
    if (node->changeover > 0 && own->start < HUGE_VAL)
        own->begin = pa_latest_joint_start(&hours, own->first.phases.changeover_start, own->start,
                                           node->changeover);
}

static void move_load_along(backward_pass *self, int leader)
{
    pa_layout *layout = &self->layout;
    int step = layout->nodes[leader].next;
    for (; PA_IS_STEP(layout, step) && leader_of_step(self, step) == leader;
         step = layout->nodes[step].next) {
        const pa_load *load = &layout->crew->passages[leader].load;
        pyaco_phases *phases = &layout->crew->stints[step].phases;
        self->steps[step].begin = self->steps[step].start = phases->start = load->start;
        phases->run_start = phases->setup_end = load->run_start;
        layout->nodes[step].end = layout->nodes[leader].end;
    }
}

/* A load ends in time for each of its steps. One whose own units have hours keeps it where it is.
 */
static void hand_limits_to_leader(backward_pass *self, int step)
{
    const pa_crew *crew = self->layout.crew;
    const pa_hold *hold = PA_HOLDS_OF(crew, step), *last = hold + crew->stints[step].held;
    late_step *own = self->steps + step, *leader = self->steps + leader_of_step(self, step);
    const pa_neighbour *link;
    lower_to(&leader->latest_end, own->latest_end);
    lower_to(&leader->latest_run, own->latest_run);
    PA_EACH (link, self->layout.shop->after, step)
        lower_to(&leader->latest_end, self->steps[link->step].start - link->wait);
    for (; hold < last; hold++)
        if (!hold->is_shared)
            lower_to(&leader->latest_end,
                     crew->needs->units[hold->unit].calendar ? 0 : self->needed_from[hold->unit]);
}

static void note_units(backward_pass *self, int step)
{
    const pa_crew *crew = self->layout.crew;
    const pa_hold *hold = PA_HOLDS_OF(crew, step), *last = hold + crew->stints[step].held;
    for (; hold < last && self->steps[step].start < HUGE_VAL; hold++)
        if (!hold->is_shared || leader_of_step(self, step) == step)
            lower_to(self->needed_from + hold->unit, hold->during == PYACO_DURING_RUN
                                                         ? crew->stints[step].phases.run_start
                                                         : self->steps[step].begin);
}

static void limit_waits_after(backward_pass *self, int step)
{
    const pyaco_shop *shop = self->layout.shop;
    const pa_neighbour *link;
    if (PA_HAS_LONGEST_WAITS(shop) && self->steps[step].start < HUGE_VAL)
        PA_EACH (link, shop->after, step)
            lower_to(&self->steps[link->step].latest_run,
                     self->layout.nodes[step].end + shop->lots->links[link->link].longest_wait);
}

/* Returns whether any step has moved. */
static int pass_backward(backward_pass *self)
{
    const pa_layout *layout = &self->layout;
    int has_moved = 0, k;
    for (k = 0; k < layout->crew->needs->unit_count; k++)
        self->needed_from[k] = HUGE_VAL;
    for (k = layout->shop->step_count - 1; k >= layout->shop->front_count; k--) {
        int step = layout->step_at[k], next = layout->nodes[step].next;
        late_step *own = self->steps + step;
        double before = own->start;
        if (PA_IS_STEP(layout, next) && leader_of_step(self, next) == next)
            lower_to(&own->latest_end, self->steps[next].begin);
        if (leader_of_step(self, step) != step) {
            hand_limits_to_leader(self, step);
        } else if (before == HUGE_VAL || !is_in_time(self, step)) {
            move_late(self, step);
            place_changeover(self, step);
        }
        if (own->start != before) {
            move_load_along(self, step);
            has_moved = 1;
        }
        note_units(self, step);
    }
    for (k = 0; k < layout->shop->step_count; k++)
        limit_waits_after(self, k);
    return has_moved;
}

static void begin_infinitely_late(backward_pass *self, int step, double deadline)
{
    const pa_layout *layout = &self->layout;
    late_step *own = self->steps + step;
    own->first = layout->crew->stints[step];
    own->first_end = layout->nodes[step].end;
    own->start = own->begin = own->latest_run = HUGE_VAL;
    own->latest_end = deadline;
    if (layout->shop->lots) {
        own->first_load = layout->crew->passages[step].load;
        own->latest_run = layout->shop->lots->steps[step].latest_run;
    }
    if (layout->nodes[step].slot < layout->shop->front_count ||
        layout->nodes[leader_of_step(self, step)].slot < layout->shop->front_count)
        own->start = own->begin = own->first.phases.start;
}

pyaco_error pyaco_shop_latest(const pyaco_shop *shop, const int *sequence, const double *deadlines,
                              double *starts)
{
    backward_pass pass;
    pa_pool pool;
    pyaco_error error;
    int step, passes = 0;
    if (!shop || !shop->needs || shop->materials || !deadlines || !starts)
        return PYACO_INVALID;
    for (step = 0; step < shop->step_count; step++)
        if (deadlines[step] != HUGE_VAL &&
            !(deadlines[step] == floor(deadlines[step]) && fabs(deadlines[step]) < PA_EXACT_LIMIT))
            return PYACO_INVALID;
    if ((error = pa_check_modes(shop, sequence, shop->step_count)) != PYACO_OK)
        return error;
    pa_pool_init(&pool);
    pa_layout_init(&pass.layout, &pool, shop);
    pass.steps = PA_TAKE(&pool, shop->step_count, late_step);
    pass.needed_from = PA_TAKE(&pool, shop->needs->unit_count, double);
    if (!pool.failed) {
        pa_layout_load(&pass.layout, sequence);
        for (step = 0; step < shop->step_count; step++)
            begin_infinitely_late(&pass, step, deadlines[step]);
        while (passes < MOST_PASSES && pass_backward(&pass))
            passes++;
        for (step = 0; step < shop->step_count; step++) {
            const late_step *own = pass.steps + step;
            int is_settled = passes < MOST_PASSES && own->start < HUGE_VAL;
            starts[step] = is_settled ? own->start : own->first.phases.start;
        }
    }
    pa_pool_free(&pool);
    return pool.failed ? PYACO_NO_MEMORY : PYACO_OK;
}
