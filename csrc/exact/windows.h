/* The jobs' release and due times, as a proof narrows them.
 *
 * All times are in ticks, so no sum or comparison here is rounded. A narrowed window stands for
 * an order among jobs: it loses no sequence that keeps that order and has an Lmax within the
 * target. */
#ifndef PA_WINDOWS_H
#define PA_WINDOWS_H

#include "../model/problem.h"
#include "edges.h"

typedef struct {
    pyaco_jobs jobs; /* a view of the two arrays below */
    double *release, *due;
} pa_windows;

void pa_windows_init(pa_windows *windows, pa_pool *pool, const pyaco_jobs *jobs);
void pa_windows_set(pa_windows *windows, const pyaco_jobs *jobs);

typedef enum { PA_INFEASIBLE, PA_NARROWED, PA_UNCHANGED } pa_narrowing;

/* One round of edge finding and, if `thorough`, of detectable precedences: on release times, and
 * then on due times. The arcs are those of `problem`. */
pa_narrowing pa_windows_narrow(pa_windows *windows, const pyaco_problem *problem, double target,
                               int thorough, pa_edge_finder *finder);

#endif
