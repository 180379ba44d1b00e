/* The jobs' release and due times, as branch and bound narrows them.
 *
 * All times are multiples of pa_grain, so no sum or comparison here is rounded.
 * A narrowed window stands for an order among jobs: it loses no sequence that
 * keeps that order and has an Lmax within the target. */
#ifndef PA_WINDOWS_H
#define PA_WINDOWS_H

#include "edges.h"
#include "../model/jobs.h"

typedef struct {
    pyaco_jobs jobs; /* a view of the three arrays below */
    double *processing, *release, *due;
} pa_windows;

/* A copy of `jobs`, moved to the nearest multiples of the grain. */
void pa_windows_init(pa_windows *windows, pa_pool *pool, const pyaco_jobs *jobs, double grain);
void pa_windows_copy(pa_windows *to, const pa_windows *from);

/* Edge finding on release times, then on due times. `scratch` has room for count times.
 * False if it finds that no sequence is within the target. */
int pa_windows_narrow(pa_windows *windows, double target, pa_edge_finder *finder, double *scratch);

#endif
