/* Narrowing the jobs' windows for a target. */
#include "windows.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "../model/arcs.h"

void pa_windows_init(pa_windows *windows, pa_pool *pool, const pyaco_jobs *jobs)
{
    windows->jobs = *jobs;
    windows->jobs.release = windows->release =
        pa_copy_times(pool, jobs->release, jobs->count, jobs->count);
    windows->jobs.due = windows->due = pa_copy_times(pool, jobs->due, jobs->count, jobs->count);
}

void pa_windows_set(pa_windows *windows, const pyaco_jobs *jobs)
{
    memcpy(windows->release, jobs->release, (size_t)jobs->count * sizeof(double));
    memcpy(windows->due, jobs->due, (size_t)jobs->count * sizeof(double));
}

static int raise_releases(pa_edge_finder *finder, const double *processing, double *release,
                          int thorough)
{
    return pa_find_edges(finder, processing, release, finder->deadline) &&
           (!thorough || pa_detect_precedences(finder, processing, release, finder->deadline));
}

pa_narrowing pa_windows_narrow(pa_windows *windows, const pyaco_problem *problem, double target,
                               int thorough, pa_edge_finder *finder)
{
    const double *processing = windows->jobs.processing;
    double *release = windows->release, *due = windows->due, *deadline = finder->deadline;
    int count = windows->jobs.count, job, feasible;

    assert(target == floor(target)); /* so that no sum is rounded */
    finder->count = count;
    finder->has_raised = 0;
    for (job = 0; job < count; job++)
        deadline[job] = due[job] + target;
    if (!raise_releases(finder, processing, release, thorough))
        return PA_INFEASIBLE;

    /* With time reversed, deadlines are release times and release times deadlines. */
    for (job = 0; job < count; job++) {
        due[job] = -deadline[job];
        deadline[job] = -release[job];
    }
    feasible = raise_releases(finder, processing, due, thorough);
    for (job = 0; job < count; job++)
        due[job] = -due[job] - target;
    pa_tighten(problem, processing, release, due);
    return !feasible ? PA_INFEASIBLE : finder->has_raised ? PA_NARROWED : PA_UNCHANGED;
}
