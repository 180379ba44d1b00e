/* Schrage's rule, and the preemptive schedule that bounds it. */
#include "dispatch.h"

#include <math.h>

void pa_dispatcher_init(pa_dispatcher *dispatcher, pa_pool *pool, int count)
{
    dispatcher->by_release = PA_TAKE(pool, count, int);
    dispatcher->scratch = PA_TAKE(pool, count, pa_keyed);
    dispatcher->remaining = PA_TAKE(pool, count, double);
}

void pa_dispatcher_load(pa_dispatcher *dispatcher, const pyaco_jobs *jobs)
{
    pa_sort(jobs->release, jobs->count, dispatcher->scratch, dispatcher->by_release);
}

void pa_dispatch(pa_dispatcher *dispatcher, const pyaco_jobs *jobs, const double *priority,
                 int *sequence)
{
    const int *by_release = dispatcher->by_release;
    double time = -HUGE_VAL;
    int arrived = 0, k;
    pa_heap waiting;
    waiting.items = dispatcher->scratch;
    waiting.size = 0;
    for (k = 0; k < jobs->count; k++) {
        if (waiting.size == 0)
            time = PA_MAX(time, jobs->release[by_release[arrived]]);
        for (; arrived < jobs->count && jobs->release[by_release[arrived]] <= time; arrived++)
            pa_heap_push(&waiting, priority[by_release[arrived]], arrived);
        sequence[k] = by_release[pa_heap_pop(&waiting)];
        time += jobs->processing[sequence[k]];
    }
}

double pa_preemptive_lmax(pa_dispatcher *dispatcher, const pyaco_jobs *jobs)
{
    double *remaining = dispatcher->remaining, lmax = -HUGE_VAL;
    int k;
    pa_heap waiting;
    waiting.items = dispatcher->scratch;
    waiting.size = 0;
    for (k = 0; k < jobs->count; k++) {
        int job = dispatcher->by_release[k];
        double time = jobs->release[job];
        double next = k + 1 < jobs->count ? jobs->release[dispatcher->by_release[k + 1]] : HUGE_VAL;
        remaining[job] = jobs->processing[job];
        pa_heap_push(&waiting, jobs->due[job], job);
        while (waiting.size > 0 && time + remaining[waiting.items[0].index] <= next) {
            job = pa_heap_pop(&waiting);
            time += remaining[job];
            lmax = PA_MAX(lmax, time - jobs->due[job]);
        }
        if (waiting.size > 0)
            remaining[waiting.items[0].index] -= next - time;
    }
    return lmax;
}

pyaco_error pyaco_lower_bound(const pyaco_jobs *jobs, double *bound)
{
    pa_pool pool;
    pa_dispatcher dispatcher;
    if (!pa_jobs_valid(jobs) || !bound)
        return PYACO_INVALID;
    pa_pool_init(&pool);
    pa_dispatcher_init(&dispatcher, &pool, jobs->count);
    if (!pool.failed) {
        pa_dispatcher_load(&dispatcher, jobs);
        *bound = pa_preemptive_lmax(&dispatcher, jobs);
    }
    pa_pool_free(&pool);
    return pool.failed ? PYACO_NO_MEMORY : PYACO_OK;
}
