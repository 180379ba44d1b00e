/* Schrage's rule, and the preemptive schedule that bounds it. */
#include "dispatch.h"

#include <math.h>

#include "arcs.h"
#include "relaxation.h"

void pa_dispatcher_init(pa_dispatcher *dispatcher, pa_pool *pool, int count)
{
    dispatcher->by_release = PA_TAKE(pool, count, int);
    dispatcher->by_priority = PA_TAKE(pool, count, int);
    dispatcher->rank_of = PA_TAKE(pool, count, int);
    dispatcher->waits_for = PA_TAKE(pool, count, int);
    dispatcher->remaining = PA_TAKE(pool, count, double);
    dispatcher->room = pa_sort_room(pool, count);
    pa_queue_init(&dispatcher->waiting, pool, count);
}

static void note_ranks(pa_dispatcher *dispatcher, int count)
{
    int rank;
    for (rank = 0; rank < count; rank++)
        dispatcher->rank_of[dispatcher->by_priority[rank]] = rank;
}

void pa_dispatcher_rank(pa_dispatcher *dispatcher, int count, const double *priority,
                        const int *ties)
{
    int k;
    for (k = 0; k < count; k++)
        dispatcher->by_priority[k] = ties ? ties[k] : k;
    pa_sort_by(priority, count, dispatcher->room, dispatcher->by_priority);
    note_ranks(dispatcher, count);
}

void pa_dispatcher_load(pa_dispatcher *dispatcher, const pyaco_jobs *jobs)
{
    pa_sort(jobs->release, jobs->count, dispatcher->room, dispatcher->by_release);
    pa_dispatcher_rank(dispatcher, jobs->count, jobs->due, dispatcher->by_release);
}

void pa_dispatcher_reload(pa_dispatcher *dispatcher, const pyaco_jobs *jobs)
{
    pa_sort_again(jobs->release, jobs->count, dispatcher->room, dispatcher->by_release);
    pa_sort_again(jobs->due, jobs->count, dispatcher->room, dispatcher->by_priority);
    note_ranks(dispatcher, jobs->count);
}

/* These ask early for the jobs that arrive a little
 * after that place in release order, and for the one that ranks a little after that rank. */
static PA_INLINE void expect_arrivals(const pa_dispatcher *dispatcher, const pyaco_jobs *jobs,
                                      int place)
{
    if (place < jobs->count - 2 * PA_AHEAD) {
        int job = dispatcher->by_release[place + 2 * PA_AHEAD];
        int rank = dispatcher->rank_of[dispatcher->by_release[place + PA_AHEAD]];
        PA_EXPECT_JOB(jobs, job);
        PA_PREFETCH(&dispatcher->rank_of[job]);
        PA_PREFETCH(&dispatcher->by_priority[rank]);
        PA_PREFETCH(&dispatcher->remaining[rank]);
    }
}

static PA_INLINE void expect_rank(const pa_dispatcher *dispatcher, const pyaco_jobs *jobs, int rank)
{
    if (rank < jobs->count - PA_AHEAD)
        PA_EXPECT_JOB(jobs, dispatcher->by_priority[rank + PA_AHEAD]);
}

static void count_down(pa_dispatcher *dispatcher, const pyaco_problem *problem, int job)
{
    if (!problem->topological || --dispatcher->waits_for[job] == 0)
        pa_queue_push(&dispatcher->waiting, dispatcher->rank_of[job]);
}

void pa_dispatch_by(pa_dispatcher *dispatcher, const pyaco_problem *problem, double lookahead,
                    pa_chooser choose, void *context, int *sequence)
{
    const pyaco_jobs *jobs = &problem->jobs;
    const pa_links *before = &problem->predecessors, *after = &problem->successors;
    const int *by_release = dispatcher->by_release;
    double end = 0;
    int arrived = 0, position, job = -1, k;
    for (k = 0; problem->topological && k < jobs->count; k++)
        dispatcher->waits_for[k] = 1 + before->first[k + 1] - before->first[k];
    for (position = 0; position < jobs->count; position++) {
        double time = end + lookahead;
        for (; arrived < jobs->count; arrived++) {
            double release = jobs->release[by_release[arrived]];
            if (release > time && !PA_QUEUE_EMPTY(&dispatcher->waiting))
                break;
            time = PA_MAX(time, release);
            expect_arrivals(dispatcher, jobs, arrived);
            count_down(dispatcher, problem, by_release[arrived]);
        }
        k = choose ? choose(context, job, end) : pa_queue_pop(&dispatcher->waiting);
        expect_rank(dispatcher, jobs, k);
        sequence[position] = dispatcher->by_priority[k];
        end += pa_changeover(problem, job, sequence[position]);
        job = sequence[position];
        end = PA_MAX(end, jobs->release[job]) + jobs->processing[job];
        if (problem->topological)
            for (k = after->first[job]; k < after->first[job + 1]; k++)
                count_down(dispatcher, problem, after->jobs[k]);
    }
}

void pa_dispatch(pa_dispatcher *dispatcher, const pyaco_problem *problem, int released_only,
                 int *sequence)
{
    pa_dispatch_by(dispatcher, problem, released_only ? 0 : HUGE_VAL, NULL, NULL, sequence);
}

double pa_preemptive_lmax(pa_dispatcher *dispatcher, const pyaco_jobs *jobs)
{
    pa_queue *waiting = &dispatcher->waiting;
    double *remaining = dispatcher->remaining, lmax = -HUGE_VAL;
    int k;
    for (k = 0; k < jobs->count; k++)
        remaining[k] = jobs->processing[dispatcher->by_priority[k]];
    for (k = 0; k < jobs->count; k++) {
        int job = dispatcher->by_release[k];
        double time = jobs->release[job];
        double next = k + 1 < jobs->count ? jobs->release[dispatcher->by_release[k + 1]] : HUGE_VAL;
        expect_arrivals(dispatcher, jobs, k);
        pa_queue_push(waiting, dispatcher->rank_of[job]);
        while (!PA_QUEUE_EMPTY(waiting) && time + remaining[waiting->least] <= next) {
            expect_rank(dispatcher, jobs, waiting->least);
            time += remaining[waiting->least];
            job = dispatcher->by_priority[pa_queue_pop(waiting)];
            if (time - jobs->due[job] > lmax) {
                lmax = time - jobs->due[job];
                dispatcher->critical = job;
            }
        }
        if (!PA_QUEUE_EMPTY(waiting))
            remaining[waiting->least] -= next - time;
    }
    return lmax;
}

double pa_first_bound(pa_dispatcher *dispatcher, pa_pool *pool, const pyaco_problem *problem)
{
    pyaco_jobs relaxed = pa_relax(problem, pool), jobs = problem->jobs;
    double bound, *due = NULL;
    pa_dispatcher_init(dispatcher, pool, relaxed.count);
    if (problem->topological)
        jobs.due = due = pa_copy_times(pool, jobs.due, jobs.count, jobs.count);
    if (pool->failed)
        return 0;
    pa_sort(relaxed.release, relaxed.count, dispatcher->room, dispatcher->by_release);
    /* The order of ties shows in the last bit of a sum of decimals, and so in seeded runs. */
    pa_dispatcher_rank(dispatcher, relaxed.count, relaxed.due,
                       problem->is_whole ? dispatcher->by_release : NULL);
    bound = pa_preemptive_lmax(dispatcher, &relaxed);
    pa_tighten(problem, jobs.processing, NULL, due);
    if (PA_IS_CONSTRAINED(problem))
        pa_dispatcher_load(dispatcher, &jobs);
    else if (!problem->is_whole)
        pa_dispatcher_rank(dispatcher, jobs.count, jobs.due, dispatcher->by_release);
    return bound;
}

pyaco_error pyaco_problem_lower_bound(const pyaco_problem *problem, double *bound, int *critical)
{
    pa_pool pool;
    pa_dispatcher dispatcher;
    if (!problem || !bound)
        return PYACO_INVALID;
    pa_pool_init(&pool);
    *bound = pa_first_bound(&dispatcher, &pool, problem);
    if (critical && !pool.failed)
        *critical = dispatcher.critical < problem->jobs.count ? dispatcher.critical : -1;
    pa_pool_free(&pool);
    return pool.failed ? PYACO_NO_MEMORY : PYACO_OK;
}

pyaco_error pyaco_lower_bound(const pyaco_jobs *jobs, double *bound)
{
    pyaco_problem plain;
    return pyaco_problem_lower_bound(pa_problem_of(&plain, jobs) ? &plain : NULL, bound, NULL);
}
