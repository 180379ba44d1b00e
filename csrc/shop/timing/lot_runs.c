/* A run under the rules for lots: load after load, each by its rule for closed time. */
#include <math.h>

#include "attempt.h"

static const pa_joint_hours all_time = {{NULL}, 0};

static int is_running(const pa_attempt *self)
{
    return self->layout->shop->lots->steps[self->mode->step].is_running;
}

double pa_count_loads(const pa_attempt *self)
{
    int has_several = self->lot->kind >= 0 && self->run > self->lot->load_time;
    return has_several ? ceil(self->run / self->lot->load_time) : 1;
}

int pa_kind_of_load(const pa_attempt *self)
{
    if (self->lot->kind < 0)
        return -1;
    return 2 * self->lot->kind + (is_running(self) && pa_count_loads(self) == 1);
}

/* Each of these moves `*start` on to when the work can start, and returns its end. */

static double work_unbroken(pa_attempt *self, const pa_joint_hours *hours, double *start,
                            double work)
{
    double until = pa_next_joint_period(hours, start);
    int has_moved = 0;
    for (; until - *start < work; has_moved = 1) {
        *start = until;
        until = pa_next_joint_period(hours, start);
    }
    /* The last period stands for all that is not known, and is no place to plan on. */
    if (has_moved && until == HUGE_VAL)
        self->stint.penalty = self->crew->penalty;
    return *start + work;
}

static double work_new_load(pa_attempt *self, const pa_joint_hours *hours, double *start,
                            double work)
{
    if (work == 0 || hours->count == 0)
        return *start + work;
    if (self->lot->breaks == PYACO_PAUSE)
        return pa_work_jointly(hours, start, work);
    if (self->lot->breaks == PYACO_AVOID)
        return work_unbroken(self, hours, start, work);
    pa_next_joint_period(hours, start);
    return *start + work;
}

static double work_running_load(const pa_attempt *self, const pa_joint_hours *hours, double *start,
                                double work)
{
    if (work == 0 || self->lot->breaks == PYACO_IGNORE)
        return *start + work;
    return pa_work_jointly(hours, start, work);
}

void pa_time_lot_run(pa_attempt *self, const pa_joint_hours *hours, double from)
{
    double loads = pa_count_loads(self), between = self->mode->changeovers[self->mode->family];
    double work = self->run - (loads - 1) * self->lot->load_time + self->extra, load;
    from = PA_MAX(from, self->delay.run_start);
    if (self->takes_batches) {
        int pauses = self->lot->breaks == PYACO_PAUSE && work > 0;
        from = pa_start_for_batches(self, pauses ? hours : &all_time, from);
    }
    self->stint.penalty = 0;
    self->stint.phases.work = self->setup;
    for (load = 1; load <= loads; load++) {
        if (load > 1) {
            from = between > 0 ? pa_work_jointly(hours, &self->end, between) : self->end;
            work = self->lot->load_time + self->extra;
        }
        if (load == loads)
            work = PA_MAX(work, self->delay.load_time);
        self->end = load == 1 && is_running(self) ? work_running_load(self, hours, &from, work)
                                                  : work_new_load(self, hours, &from, work);
        if (load == 1)
            self->stint.phases.run_start = from;
        self->stint.phases.work += work;
    }
    self->load.setup = loads == 1 ? self->setup : 0;
    self->load.start = self->load.setup > 0 ? self->stint.phases.start : from;
    self->load.run_start = from;
    self->load.time = work;
    self->load.filled = self->lot->fill;
    self->load.kind = pa_kind_of_load(self);
    self->load.leader = self->mode->step;
}
