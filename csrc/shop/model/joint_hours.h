/* The time in which several calendars all work: a machine's, and those of the units that it holds.
 */
#ifndef PA_JOINT_HOURS_H
#define PA_JOINT_HOURS_H

#include "calendar.h"

typedef struct {
    const pa_calendar *calendars[PYACO_MAX_HELD + 1];
    int count;
} pa_joint_hours;

static PA_INLINE void pa_join_calendar(pa_joint_hours *hours, const pa_calendar *calendar)
{
    int k;
    for (k = 0; k < hours->count; k++)
        if (hours->calendars[k] == calendar)
            return;
    if (calendar)
        hours->calendars[hours->count++] = calendar;
}

/* Moves a time on to where they all work, and returns until when they do. Since no calendar's last
 * period ends, there is always such a time. */
double pa_next_joint_period(const pa_joint_hours *hours, double *time);

/* The time in which they all work, from one time to another. It is 0 unless that is later. */
double pa_worked_jointly(const pa_joint_hours *hours, double from, double until);

/* Does some work, above none, from `*start` on. It moves that on to the first working moment, and
 * returns the end. */
double pa_work_jointly(const pa_joint_hours *hours, double *start, double work);

/* The latest start, from `earliest` on, of work that is to be done by `end`. */
double pa_latest_joint_start(const pa_joint_hours *hours, double earliest, double end, double work);

#endif
