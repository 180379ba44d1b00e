/* Choosing a step's units, and timing its changeover, its set-up and its run. */
#include "crew.h"

#include <math.h>

#include "../model/joint_hours.h"

#define LEAST_STRIDE 16   /* slots between checkpoints */
#define PENALTY_MARGIN 20 /* for the closed time in which lateness may count */

/* A step that is being timed. */
typedef struct {
    const pa_crew *crew;
    const pa_mode *mode;
    double free, ready;              /* when its machine is, and when its piece is */
    double changeover, setup, extra; /* the last is what its units add to its run */
    pa_hold *holds;
    pa_stint stint;
    double setup_end, end;
} pa_attempt;

pa_crew *pa_crew_new(pa_pool *pool, const pyaco_shop *shop)
{
    pa_crew *self = PA_TAKE(pool, 1, pa_crew);
    int k;
    if (pool->failed)
        return NULL;
    self->needs = shop->needs;
    self->stints = PA_TAKE(pool, shop->step_count, pa_stint);
    self->holds = PA_TAKE(pool, shop->step_count * shop->needs->most_held, pa_hold);
    self->roster = PA_TAKE(pool, shop->needs->unit_count, pa_roster);
    self->after_front = PA_TAKE(pool, shop->needs->unit_count, pa_roster);
    self->stride = PA_MAX(LEAST_STRIDE, shop->needs->unit_count);
    self->checkpoints =
        PA_TAKE(pool, (shop->step_count / self->stride + 1) * shop->needs->unit_count, pa_roster);
    self->sequence = PA_TAKE(pool, shop->step_count, int);
    self->penalty = PENALTY_MARGIN * PA_MAX(shop->total_time, shop->mean_time * shop->step_count) *
                    shop->order_count * PA_MAX(shop->mean_weight, 1);
    for (k = 0; !pool->failed && k < shop->needs->unit_count; k++)
        self->roster[k].last = -1;
    return pool->failed ? NULL : self;
}

void pa_copy_roster(const pa_crew *crew, pa_roster *to, const pa_roster *from)
{
    int k;
    for (k = 0; k < crew->needs->unit_count; k++)
        to[k] = from[k];
}

void pa_forget_rosters(pa_layout *layout, int slot)
{
    pa_crew *crew = layout->crew;
    crew->known = PA_MIN(crew->known, (slot - layout->shop->front_count) / crew->stride);
}

int pa_rewind_roster(pa_layout *layout, int slot)
{
    pa_crew *crew = layout->crew;
    int front = layout->shop->front_count, units = crew->needs->unit_count;
    int point = PA_MIN((slot - front) / crew->stride, crew->known);
    int first = front + point * crew->stride, next = first + crew->stride, k;
    pa_copy_roster(crew, crew->roster,
                   point ? crew->checkpoints + (size_t)point * (size_t)units : crew->after_front);
    for (k = first; k < slot; k++) {
        pa_enter_holds(crew, crew->roster, layout->step_at[k]);
        if (k + 1 == next) {
            crew->known = ++point;
            pa_copy_roster(crew, crew->checkpoints + (size_t)point * (size_t)units, crew->roster);
            next += crew->stride;
        }
    }
    return slot - first + units;
}

/* Finds the hours of the phase that is not `other`, and returns when its units let it begin. */
static double open_phase(pa_attempt *self, int other, double from, pa_joint_hours *hours)
{
    const pa_hold *hold;
    hours->count = 0;
    pa_join_calendar(hours, self->mode->calendar);
    for (hold = self->holds; hold < self->holds + self->stint.held; hold++) {
        const pa_roster *entry = self->crew->roster + hold->unit;
        if (hold->during == other)
            continue;
        pa_join_calendar(hours, self->crew->needs->units[hold->unit].calendar);
        if (entry->free > from) {
            from = entry->free;
            self->stint.blocker = entry->last;
        }
    }
    return from;
}

/* A changeover may run before the piece arrives, but just before a set-up if there is one. */
static void time_setup(pa_attempt *self)
{
    pyaco_phases *phases = &self->stint.phases;
    pa_joint_hours hours;
    double begin = open_phase(self, PYACO_DURING_RUN, self->free, &hours), end = begin;
    if (self->changeover > 0)
        end = pa_work_jointly(&hours, &begin, self->changeover);
    if (self->ready > end)
        self->stint.blocker = -1;
    if (self->setup > 0) {
        int waits = self->ready > end;
        phases->start = PA_MAX(end, self->ready);
        end = pa_work_jointly(&hours, &phases->start, self->setup);
        if (self->changeover == 0)
            begin = phases->start;
        else if (waits)
            begin = pa_latest_joint_start(&hours, begin, phases->start, self->changeover);
    }
    phases->changeover_start = begin;
    self->setup_end = end;
}

static void time_phases(pa_attempt *self)
{
    pyaco_phases *phases = &self->stint.phases;
    pa_joint_hours hours;
    double run = self->mode->time - self->setup + self->extra;
    int has_setup = self->changeover + self->setup > 0;
    self->stint.blocker = -1;
    self->setup_end = self->free;
    if (has_setup)
        time_setup(self);
    self->end = phases->run_start =
        open_phase(self, PYACO_DURING_SETUP, PA_MAX(self->setup_end, self->ready), &hours);
    if (run > 0)
        self->end = pa_work_jointly(&hours, &phases->run_start, run);
    if (self->setup == 0)
        phases->start = phases->run_start;
    if (!has_setup)
        phases->changeover_start = phases->start;
    phases->work = self->mode->time + self->extra;
}

/* A unit may serve one need in the set-up, and another in the run. */
static int is_held(const pa_attempt *self, int unit, int during)
{
    const pa_hold *hold;
    for (hold = self->holds; hold < self->holds + self->stint.held; hold++)
        if (hold->unit == unit && (hold->during == during || hold->during == PYACO_DURING_ALL ||
                                   during == PYACO_DURING_ALL))
            return 1;
    return 0;
}

/* Of like units that do equally well, the one that became free last leaves the least idle time. */
static int fits_better(const pa_crew *crew, int unit, int other)
{
    return crew->needs->units[unit].kind == crew->needs->units[other].kind &&
           crew->roster[unit].free > crew->roster[other].free;
}

/* Whether a step's phases simply follow each other, with no wait that they could hide. */
static PA_INLINE int is_one_stretch(const pa_attempt *self)
{
    return self->crew->needs->never_closes && self->changeover + self->setup == 0;
}

/* When the step would end if it held this unit too. */
static PA_INLINE double end_with(pa_attempt *self, const pyaco_candidate *candidate, double begin)
{
    double extra = self->extra, free = self->crew->roster[candidate->unit].free;
    if (is_one_stretch(self))
        return PA_MAX(begin, free) + self->mode->time + PA_MAX(extra, candidate->extra);
    self->holds[self->stint.held++].unit = candidate->unit;
    self->extra = PA_MAX(extra, candidate->extra);
    time_phases(self);
    self->extra = extra;
    self->stint.held--;
    return self->end;
}

/* No run begins before `begin`, by its machine, its piece and the units that it holds so far. */
static void take_unit(pa_attempt *self, const pyaco_need *need, double begin)
{
    const pyaco_candidate *first = self->crew->needs->candidates + need->first_candidate;
    const pyaco_candidate *best = first, *each;
    pa_hold *hold = self->holds + self->stint.held;
    double least = HUGE_VAL, run = self->mode->time - self->setup;
    hold->during = need->during;
    for (each = first; need->candidates > 1 && each < first + need->candidates; each++) {
        double free = self->crew->roster[each->unit].free, end;
        if (PA_MAX(begin, free) + run + each->extra > least ||
            is_held(self, each->unit, need->during))
            continue;
        end = end_with(self, each, begin);
        if (end < least || (end == least && fits_better(self->crew, each->unit, best->unit))) {
            least = end;
            best = each;
        }
    }
    hold->unit = best->unit;
    self->extra = PA_MAX(self->extra, best->extra);
    self->stint.held++;
}

static void time_one_stretch(pa_attempt *self, double begin)
{
    pyaco_phases *phases = &self->stint.phases;
    phases->changeover_start = phases->start = phases->run_start = begin;
    phases->work = self->mode->time + self->extra;
    self->setup_end = self->free;
    self->end = begin + phases->work;
}

static void attempt_mode(pa_attempt *self, const pa_layout *layout, int mode,
                         const pa_node *previous)
{
    const pa_needs *needs = layout->crew->needs;
    const pyaco_demand *demand = needs->demands + mode;
    double begin = PA_MAX(previous->end, self->ready);
    int index, k;
    self->crew = layout->crew;
    self->mode = layout->shop->modes + mode;
    self->free = previous->end;
    self->changeover = previous->mode.changeovers[self->mode->family];
    self->setup = demand->setup;
    self->extra = 0;
    self->stint.held = 0;
    self->stint.blocker = -1;
    for (index = demand->first_need; index < demand->first_need + demand->needs; index++) {
        const pyaco_need *need = needs->needs + index;
        if (need->during != PYACO_DURING_SETUP || self->changeover + self->setup > 0)
            for (k = 0; k < need->count; k++) {
                const pa_roster *entry;
                take_unit(self, need, begin);
                entry = self->crew->roster + self->holds[self->stint.held - 1].unit;
                if (entry->free > begin) {
                    begin = entry->free;
                    self->stint.blocker = entry->last;
                }
            }
    }
    if (is_one_stretch(self))
        time_one_stretch(self, begin);
    else
        time_phases(self);
}

void pa_time_with_crew(pa_layout *layout, int step, const pa_node *previous)
{
    pa_crew *crew = layout->crew;
    pa_node *node = layout->nodes + step;
    pa_attempt attempt;
    double delay;
    int k;
    attempt.ready = pa_ready(layout, step);
    attempt.holds = PA_HOLDS_OF(crew, step);
    attempt_mode(&attempt, layout, node->mode_index, previous);
    for (k = 0; k < attempt.stint.held; k++)
        attempt.holds[k].until =
            attempt.holds[k].during == PYACO_DURING_SETUP ? attempt.setup_end : attempt.end;
    delay = attempt.stint.phases.start - crew->needs->fixed_starts[step];
    attempt.stint.penalty = delay > 0 ? crew->penalty * (1 + delay / layout->shop->mean_time) : 0;
    attempt.stint.phases.setup_end = attempt.setup_end;
    crew->stints[step] = attempt.stint;
    pa_enter_holds(crew, crew->roster, step);
    node->changeover = attempt.changeover;
    node->worked = node->end = attempt.end;
    if (node->mode.calendar)
        node->worked = pa_worked(node->mode.calendar, &node->end_hint, node->end);
}

double pa_end_with_crew(const pa_layout *layout, int mode, double ready)
{
    pa_hold holds[PYACO_MAX_HELD];
    pa_attempt attempt;
    attempt.ready = ready;
    attempt.holds = holds;
    attempt_mode(&attempt, layout, mode, pa_last_on(layout, layout->shop->modes[mode].machine));
    return attempt.end;
}

double pa_crew_free(const pa_crew *crew, int mode, double changeover)
{
    const pyaco_demand *demand = crew->needs->demands + mode;
    double latest = 0;
    int index, k;
    for (index = demand->first_need; index < demand->first_need + demand->needs; index++) {
        const pyaco_need *need = crew->needs->needs + index;
        double soonest = HUGE_VAL;
        if (need->during == PYACO_DURING_SETUP && changeover + demand->setup == 0)
            continue;
        for (k = need->first_candidate; k < need->first_candidate + need->candidates; k++)
            soonest = PA_MIN(soonest, crew->roster[crew->needs->candidates[k].unit].free);
        latest = PA_MAX(latest, soonest);
    }
    return latest;
}

pyaco_error pyaco_shop_staff(const pyaco_shop *shop, const int *sequence, pyaco_phases *phases,
                             pyaco_held *held, int room)
{
    pa_pool pool;
    pa_layout layout;
    pyaco_error error;
    int step, k;
    if (!shop || !shop->needs || !phases || !held || room < shop->needs->most_held)
        return PYACO_INVALID;
    if ((error = pa_check_modes(shop, sequence, shop->step_count)) != PYACO_OK)
        return error;
    pa_pool_init(&pool);
    pa_layout_init(&layout, &pool, shop);
    if (!pool.failed)
        pa_layout_load(&layout, sequence);
    for (step = 0; !pool.failed && step < shop->step_count; step++) {
        const pa_hold *holds = PA_HOLDS_OF(layout.crew, step);
        phases[step] = layout.crew->stints[step].phases;
        for (k = 0; k < room; k++, held++) {
            int is_used = k < layout.crew->stints[step].held;
            held->unit = is_used ? holds[k].unit : -1;
            held->during = is_used ? holds[k].during : PYACO_DURING_ALL;
        }
    }
    pa_pool_free(&pool);
    return pool.failed ? PYACO_NO_MEMORY : PYACO_OK;
}
