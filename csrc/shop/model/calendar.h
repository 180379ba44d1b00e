/* Between clock time and a calendar's working time, in constant time: each lookup starts from a
 * bucket that holds a period or two. A calendar that is NULL never closes. */
#ifndef PA_CALENDAR_H
#define PA_CALENDAR_H

#include "../../pyaco.h"
#include "../../util/basics.h"
#include "../../util/pool.h"

typedef struct {
    double begin, length;
    double before; /* the working time until it begins */
} pa_period;

typedef struct {
    int *periods; /* for each bucket, the last period that begins before it */
    double scale; /* buckets in a tick */
} pa_buckets;

typedef struct {
    pa_period *periods; /* between an empty one at 0 and one that never comes */
    pa_buckets by_clock, by_work;
    double last_bucket;
} pa_calendar;

/* May leave the pool failed. */
void pa_calendar_init(pa_calendar *calendar, pa_pool *pool, const pyaco_calendar *given);

static PA_INLINE const pa_period *pa_period_near(const pa_calendar *calendar,
                                                 const pa_buckets *buckets, double time)
{
    double bucket = time * buckets->scale;
    return calendar->periods + buckets->periods[(int)PA_MIN(bucket, calendar->last_bucket)];
}

/* The working time from 0 to a time that is neither negative nor infinite. A move shifts most steps
 * only a little, so the period of the last lookup is tried first, and `hint` keeps it. */
static PA_INLINE double pa_worked(const pa_calendar *calendar, const pa_period **hint, double time)
{
    const pa_period *period = *hint;
    if (time < period->begin || time >= period[1].begin) {
        period = pa_period_near(calendar, &calendar->by_clock, time);
        while (period[1].begin <= time)
            period++;
        *hint = period;
    }
    return period->before + PA_MIN(time - period->begin, period->length);
}

/* Its inverse: the first time by which so much work can be done. */
static PA_INLINE double pa_instant(const pa_calendar *calendar, const pa_period **hint,
                                   double worked)
{
    const pa_period *period = *hint;
    if (worked <= period->before || worked > period[1].before) {
        period = pa_period_near(calendar, &calendar->by_work, worked);
        while (period[1].before < worked)
            period++;
        *hint = period;
    }
    return worked + (period->begin - period->before);
}

/* A hint that fits no time, and so suits any calendar. */
extern const pa_period pa_no_hint[2];

/* These take any calendar and any time. All time before 0 counts as working time. */
double pa_worked_by(const pa_calendar *calendar, double time);
double pa_last_instant(const pa_calendar *calendar, double worked); /* with no more work done */

#endif
