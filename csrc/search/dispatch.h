/* Running the machine forward in time, taking the most urgent released job. */
#ifndef PA_DISPATCH_H
#define PA_DISPATCH_H

#include "../model/jobs.h"
#include "../util/sort.h"

typedef struct {
    int *by_release;
    pa_keyed *scratch;
    double *remaining;
} pa_dispatcher;

void pa_dispatcher_init(pa_dispatcher *dispatcher, pa_pool *pool, int count);

/* The two functions below need this first, and again when release times change. */
void pa_dispatcher_load(pa_dispatcher *dispatcher, const pyaco_jobs *jobs);

/* Never idles while a job waits. Ties go to the earlier release, then the lower
 * index. With the due times as priorities this is Schrage's rule. */
void pa_dispatch(pa_dispatcher *dispatcher, const pyaco_jobs *jobs, const double *priority,
                 int *sequence);

double pa_preemptive_lmax(pa_dispatcher *dispatcher, const pyaco_jobs *jobs);

#endif
