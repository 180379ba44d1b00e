/* Choosing a step's units, and timing its changeover, its set-up and its run. */
#include <assert.h>
#include <math.h>

#include "attempt.h"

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
        if (entry->free > from && hold >= self->holds + self->borrowed) {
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
        int waits;
        phases->start = PA_MAX(end, self->ready);
        if (self->lot && self->delay.run_start > 0 && !self->is_joining)
            phases->start =
                pa_latest_joint_start(&hours, phases->start, self->delay.run_start, self->setup);
        waits = phases->start > end;
        end = pa_work_jointly(&hours, &phases->start, self->setup);
        if (self->changeover == 0)
            begin = phases->start;
        else if (waits)
            begin = pa_latest_joint_start(&hours, begin, phases->start, self->changeover);
    }
    phases->changeover_start = begin;
    self->setup_end = end;
}

static void time_each_phase(pa_attempt *self)
{
    pyaco_phases *phases = &self->stint.phases;
    pa_joint_hours hours;
    double run = self->run + self->extra;
    int has_setup = self->changeover + self->setup > 0;
    self->stint.blocker = -1;
    self->setup_end = self->free;
    if (has_setup)
        time_setup(self);
    self->end = phases->run_start =
        open_phase(self, PYACO_DURING_SETUP, PA_MAX(self->setup_end, self->ready), &hours);
    phases->work = self->mode->time + self->extra;
    if (self->lot)
        pa_time_lot_run(self, &hours, self->end);
    else if (run > 0)
        self->end = pa_work_jointly(&hours, &phases->run_start, run);
    if (self->setup == 0)
        phases->start = phases->run_start;
    if (!has_setup)
        phases->changeover_start = phases->start;
}

/* A set-up comes just before its run, even where that waits for batches. */
void pa_time_phases(pa_attempt *self)
{
    time_each_phase(self);
    if (self->lot && self->takes_batches && self->setup > 0 &&
        self->stint.phases.run_start > self->setup_end) {
        pa_delay delay = self->delay;
        self->delay.run_start = self->stint.phases.run_start;
        time_each_phase(self);
        self->delay = delay;
    }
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
    return self->crew->needs->never_closes && self->changeover + self->setup == 0 && !self->lot;
}

/* When the step would end if it held this unit too. */
static PA_INLINE double end_with(pa_attempt *self, const pyaco_candidate *candidate, double begin)
{
    double extra = self->extra, free = self->crew->roster[candidate->unit].free;
    if (is_one_stretch(self))
        return PA_MAX(begin, free) + self->mode->time + PA_MAX(extra, candidate->extra);
    self->holds[self->stint.held++].unit = candidate->unit;
    self->extra = PA_MAX(extra, candidate->extra);
    pa_time_phases(self);
    self->extra = extra;
    self->stint.held--;
    return self->end;
}

static PA_INLINE int is_shared_need(const pa_attempt *self, const pyaco_need *need)
{
    return self->lot && self->layout->shop->lots->is_shared[need - self->crew->needs->needs];
}

/* No run begins before `begin`, by its machine, its piece and the units that it holds so far. */
static void take_unit(pa_attempt *self, const pyaco_need *need, double begin)
{
    const pyaco_candidate *first = self->crew->needs->candidates + need->first_candidate;
    const pyaco_candidate *best = first, *each;
    pa_hold *hold = self->holds + self->stint.held;
    double least = HUGE_VAL;
    hold->during = (short)need->during;
    hold->is_shared = (short)is_shared_need(self, need);
    for (each = first; need->candidates > 1 && each < first + need->candidates; each++) {
        double free = self->crew->roster[each->unit].free, end;
        if (PA_MAX(begin, free) + self->run + each->extra > least ||
            is_held(self, each->unit, need->during))
            continue;
        end = end_with(self, each, begin);
        if (end < least || (end == least && fits_better(self->crew, each->unit, best->unit))) {
            least = end;
            best = each;
        }
    }
    assert(self->stint.held < self->crew->needs->most_held);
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

static PA_INLINE int is_wanted(const pa_attempt *self, const pyaco_need *need)
{
    if (self->is_joining && is_shared_need(self, need))
        return 0;
    return need->during != PYACO_DURING_SETUP || self->changeover + self->setup > 0;
}

void pa_staff_and_time(pa_attempt *self)
{
    const pa_needs *needs = self->crew->needs;
    const pyaco_demand *demand = needs->demands + (self->mode - self->layout->shop->modes);
    const pyaco_need *need = needs->needs + demand->first_need, *end = need + demand->needs;
    double begin = PA_MAX(self->free, self->ready);
    int k;
    self->stint.held = self->borrowed;
    for (; need < end; need++)
        for (k = is_wanted(self, need) ? need->count : 0; k > 0; k--) {
            const pa_roster *entry;
            take_unit(self, need, begin);
            entry = self->crew->roster + self->holds[self->stint.held - 1].unit;
            if (entry->free > begin) {
                begin = entry->free;
                self->stint.blocker = entry->last;
            }
        }
    if (is_one_stretch(self))
        time_one_stretch(self, begin);
    else
        pa_time_phases(self);
}
