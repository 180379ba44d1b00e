/* Walking through the periods that several calendars share. */
#include "joint_hours.h"

#include <math.h>

/* Moves a time on to where they all work, and returns until when they do. Since no calendar's last
 * period ends, there is always such a time. */
static double next_joint_period(const pa_joint_hours *hours, double *time)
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
    double until = next_joint_period(hours, start), time = *start;
    if (hours->count == 1 && time + work > until) {
        const pa_period *hint = pa_no_hint;
        double worked = pa_worked(hours->calendars[0], &hint, time);
        return pa_instant(hours->calendars[0], &hint, worked + work);
    }
    while (time + work > until) {
        work -= until - time;
        time = until;
        until = next_joint_period(hours, &time);
    }
    return time + work;
}

double pa_latest_joint_start(const pa_joint_hours *hours, double earliest, double end, double work)
{
    double spare = -work, time = earliest, until;
    for (; until = next_joint_period(hours, &time), time < end; time = until) {
        until = PA_MIN(until, end);
        spare += until - time;
    }
    if (spare > 0)
        earliest = pa_work_jointly(hours, &earliest, spare);
    next_joint_period(hours, &earliest);
    return earliest;
}
