/* Walking through the periods that several calendars share. */
#include "joint_hours.h"

#include <math.h>

double pa_next_joint_period(const pa_joint_hours *hours, double *time)
{
    double until = HUGE_VAL;
    int k, agreed = 0;
    for (k = 0; agreed < hours->count; k = k + 1 < hours->count ? k + 1 : 0) {
        const pa_calendar *calendar = hours->calendars[k];
        const pa_period *period = pa_period_near(calendar, &calendar->by_clock, *time);
        while (period->begin + period->length <= *time)
            period++;
        if (period->begin > *time) {
            *time = period->begin;
            until = HUGE_VAL;
            agreed = 0;
        }
        until = PA_MIN(until, period->begin + period->length);
        agreed++;
    }
    return until;
}

double pa_work_jointly(const pa_joint_hours *hours, double *start, double work)
{
    double until = pa_next_joint_period(hours, start), time = *start;
    if (hours->count == 1 && time + work > until) {
        const pa_period *hint = pa_no_hint;
        double worked = pa_worked(hours->calendars[0], &hint, time);
        return pa_instant(hours->calendars[0], &hint, worked + work);
    }
    while (time + work > until) {
        work -= until - time;
        time = until;
        until = pa_next_joint_period(hours, &time);
    }
    return time + work;
}

double pa_worked_jointly(const pa_joint_hours *hours, double from, double until)
{
    double total = 0, end;
    if (hours->count == 1 && from < until)
        return pa_worked_by(hours->calendars[0], until) - pa_worked_by(hours->calendars[0], from);
    for (; end = pa_next_joint_period(hours, &from), from < until; from = end)
        total += (end = PA_MIN(end, until)) - from;
    return total;
}

double pa_latest_joint_start(const pa_joint_hours *hours, double earliest, double end, double work)
{
    double spare = pa_worked_jointly(hours, earliest, end) - work;
    if (spare > 0)
        earliest = pa_work_jointly(hours, &earliest, spare);
    pa_next_joint_period(hours, &earliest);
    return earliest;
}
