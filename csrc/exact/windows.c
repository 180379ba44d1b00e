/* Narrowing the jobs' windows for a target. */
#include "windows.h"

#include <math.h>
#include <string.h>

static double *snap(pa_pool *pool, const double *times, int count, double grain)
{
    double *snapped = PA_TAKE(pool, count, double);
    int job;
    for (job = 0; snapped && job < count; job++) {
        double grains = times[job] / grain, below = floor(grains);
        snapped[job] = grain * (grains - below < 0.5 ? below : below + 1);
    }
    return snapped;
}

void pa_windows_init(pa_windows *windows, pa_pool *pool, const pyaco_jobs *jobs, double grain)
{
    windows->jobs.count = jobs->count;
    windows->jobs.processing = windows->processing =
        snap(pool, jobs->processing, jobs->count, grain);
    windows->jobs.release = windows->release = snap(pool, jobs->release, jobs->count, grain);
    windows->jobs.due = windows->due = snap(pool, jobs->due, jobs->count, grain);
}

void pa_windows_copy(pa_windows *to, const pa_windows *from)
{
    size_t size = (size_t)from->jobs.count * sizeof(double);
    memcpy(to->release, from->release, size);
    memcpy(to->due, from->due, size);
}

int pa_windows_narrow(pa_windows *windows, double target, pa_edge_finder *finder, double *scratch)
{
    double *release = windows->release, *due = windows->due;
    int count = windows->jobs.count, job, feasible;

    for (job = 0; job < count; job++)
        scratch[job] = due[job] + target;
    if (!pa_find_edges(finder, windows->processing, release, scratch))
        return 0;

    /* With time reversed, deadlines are release times and release times deadlines. */
    for (job = 0; job < count; job++) {
        due[job] = -scratch[job];
        scratch[job] = -release[job];
    }
    feasible = pa_find_edges(finder, windows->processing, due, scratch);
    for (job = 0; job < count; job++)
        due[job] = -due[job] - target;
    return feasible;
}
