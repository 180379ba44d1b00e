/* Finding and resolving the conflict in Schrage's sequence. */
#include "conflict.h"

#include <math.h>

pa_conflict pa_find_conflict(const pyaco_jobs *jobs, const int *sequence)
{
    pa_conflict conflict = {-1, 0, 0, 0, 0, 0, 0};
    double time = 0;
    int k, first = 0, busy_since = 0;
    conflict.lmax = -HUGE_VAL;
    for (k = 0; k < jobs->count; k++) {
        int job = sequence[k];
        if (k < jobs->count - 2 * PA_AHEAD)
            PA_EXPECT_JOB(jobs, sequence[k + 2 * PA_AHEAD]);
        if (jobs->release[job] > time)
            busy_since = k;
        time = PA_MAX(time, jobs->release[job]) + jobs->processing[job];
        if (time - jobs->due[job] >= conflict.lmax) {
            conflict.lmax = time - jobs->due[job];
            conflict.latest = k;
            first = busy_since;
        }
    }
    conflict.release = HUGE_VAL;
    conflict.due = jobs->due[sequence[conflict.latest]];
    for (k = conflict.latest; k >= first && jobs->due[sequence[k]] <= conflict.due; k--) {
        conflict.release = PA_MIN(conflict.release, jobs->release[sequence[k]]);
        conflict.work += jobs->processing[sequence[k]];
    }
    if (k >= first) {
        conflict.job = sequence[k];
        conflict.after = conflict.release - jobs->due[conflict.job] <=
                         jobs->release[conflict.job] - conflict.due;
    }
    return conflict;
}

static void defer(pa_windows *windows, const pa_conflict *conflict, int job)
{
    windows->release[job] = PA_MAX(windows->release[job], conflict->release + conflict->work);
}

void pa_resolve(pa_windows *windows, const pa_conflict *conflict)
{
    double *due = &windows->due[conflict->job];
    if (conflict->after)
        defer(windows, conflict, conflict->job);
    else
        *due = PA_MIN(*due, conflict->due - conflict->work);
}

void pa_defer_likes(pa_windows *windows, const pa_conflict *conflict, const int *sequence,
                    double target)
{
    double room = windows->jobs.processing[conflict->job] - (conflict->lmax - target);
    int k;
    for (k = conflict->latest + 1; k < windows->jobs.count; k++)
        if (windows->jobs.processing[sequence[k]] > room &&
            windows->release[sequence[k]] < conflict->release)
            defer(windows, conflict, sequence[k]);
}
