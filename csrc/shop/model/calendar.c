/* A calendar's periods and their buckets. */
#include "calendar.h"

#include <math.h>

#define BUCKETS_PER_PERIOD 4 /* so that most lookups need no step at all */

const pa_period pa_no_hint[2] = {{0, 0, 0}, {0, 0, 0}};

static void fill_buckets(pa_buckets *buckets, int count, int period, double time, int *filled)
{
    while (*filled < count && *filled <= time * buckets->scale)
        buckets->periods[(*filled)++] = period - 1;
}

void pa_calendar_init(pa_calendar *calendar, pa_pool *pool, const pyaco_calendar *given)
{
    int count = given->count, buckets = BUCKETS_PER_PERIOD * count + 1, k;
    int clock_filled = 0, work_filled = 0;
    pa_period *periods = calendar->periods = PA_TAKE(pool, count + 2, pa_period);
    calendar->by_clock.periods = PA_TAKE(pool, buckets, int);
    calendar->by_work.periods = PA_TAKE(pool, buckets, int);
    if (pool->failed)
        return;
    for (k = 1; k <= count; k++) {
        periods[k].begin = given->begins[k - 1];
        periods[k].length = k < count ? given->ends[k - 1] - periods[k].begin : HUGE_VAL;
        periods[k].before = periods[k - 1].before + periods[k - 1].length;
    }
    periods[count + 1].begin = periods[count + 1].before = HUGE_VAL;
    calendar->last_bucket = buckets - 1;
    calendar->by_clock.scale = calendar->last_bucket / (periods[count].begin + 1);
    calendar->by_work.scale = calendar->last_bucket / (periods[count].before + 1);
    for (k = 1; k <= count + 1; k++) {
        fill_buckets(&calendar->by_clock, buckets, k, periods[k].begin, &clock_filled);
        fill_buckets(&calendar->by_work, buckets, k, periods[k].before, &work_filled);
    }
}

double pa_worked_by(const pa_calendar *calendar, double time)
{
    const pa_period *hint = pa_no_hint;
    return calendar && time > 0 && time < HUGE_VAL ? pa_worked(calendar, &hint, time) : time;
}

double pa_last_instant(const pa_calendar *calendar, double worked)
{
    const pa_period *hint = pa_no_hint;
    int is_within = calendar && worked >= 0 && worked < HUGE_VAL;
    return is_within ? pa_instant(calendar, &hint, worked + 1) - 1 : worked;
}
