/* Running the machine forward in time, taking the most urgent released job. */
#ifndef PA_DISPATCH_H
#define PA_DISPATCH_H

#include "problem.h"
#include "../util/queue.h"
#include "../util/sort.h"

typedef struct {
    int *by_release, *by_priority;
    int *rank_of;   /* a job's place by priority */
    int *waits_for; /* how many of a job's release and predecessors are still to come */
    double *remaining;
    pa_queue waiting;
    pa_coded *room; /* which any sort of the jobs may use */
    int critical;   /* the job that set the last preemptive Lmax */
} pa_dispatcher;

/* For up to `count` jobs. */
void pa_dispatcher_init(pa_dispatcher *dispatcher, pa_pool *pool, int count);

/* Sorts the jobs, with their due times as priorities. Ties go to the earlier release, and then
 * to the lower index. */
void pa_dispatcher_load(pa_dispatcher *dispatcher, const pyaco_jobs *jobs);

/* After a change to a few of their times. */
void pa_dispatcher_reload(pa_dispatcher *dispatcher, const pyaco_jobs *jobs);

/* Sets other priorities. Ties go as in the sequence `ties`, or if that is NULL by index. */
void pa_dispatcher_rank(pa_dispatcher *dispatcher, int count, const double *priority,
                        const int *ties);

/* Pops one of the waiting ranks. The machine is free at `end`, after the job `previous` or -1. */
typedef int (*pa_chooser)(void *context, int previous, double end);

/* Builds a sequence from the jobs whose predecessors are done and that are released within
 * `lookahead`, or if there are none, from those released next. `choose` may be NULL. */
void pa_dispatch_by(pa_dispatcher *dispatcher, const pyaco_problem *problem, double lookahead,
                    pa_chooser choose, void *context, int *sequence);

/* Takes the first job by priority among those whose predecessors are done. With `released_only`
 * it never idles while one of them waits, which with due times is Schrage's rule. */
void pa_dispatch(pa_dispatcher *dispatcher, const pyaco_problem *problem, int released_only,
                 int *sequence);

/* The optimum if jobs could be interrupted. The priorities must be the due times. */
double pa_preemptive_lmax(pa_dispatcher *dispatcher, const pyaco_jobs *jobs);

/* That of the problem's relaxation. It leaves the dispatcher, which it sets up, loaded with the
 * problem's jobs and their tightened due times. May leave the pool failed. */
double pa_first_bound(pa_dispatcher *dispatcher, pa_pool *pool, const pyaco_problem *problem);

#endif
