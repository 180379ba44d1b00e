/* Idle time that no choice of jobs can avoid.
 *
 * Between two jobs that can hardly move, such as appointments, lies a gap. If no subset of the
 * jobs that could run there adds up to its length, the machine idles for the rest. */
#ifndef PA_GAPS_H
#define PA_GAPS_H

#include "../model/dispatch.h"

typedef struct {
    pa_dispatcher dispatcher;
    double *processing, *release, *due; /* the jobs, and then each idle time as one more */
    pa_word *sums;
    long work; /* of the last call */
} pa_gaps;

void pa_gaps_init(pa_gaps *gaps, pa_pool *pool, int count);

/* False if the jobs, which are in ticks, and that idle time cannot be within the target. */
int pa_gaps_fit(pa_gaps *gaps, const pyaco_jobs *jobs, double target);

#endif
