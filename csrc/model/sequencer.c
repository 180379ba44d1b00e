/* A search for a sequence: its creation, the incumbent and the stop rules. */
#include "sequencer.h"

#include <math.h>

static void stop_if_proved(pa_sequencer *search)
{
    if (pa_meets_bound(search)) {
        search->shape.progress.lower_bound = search->shape.progress.best;
        if (!search->goes_on)
            search->shape.progress.state = PYACO_OPTIMAL;
    }
}

static void copy_jobs(pyaco_jobs *jobs, pa_pool *pool)
{
    jobs->processing = pa_copy_times(pool, jobs->processing, jobs->count, jobs->count);
    jobs->release = pa_copy_times(pool, jobs->release, jobs->count, jobs->count);
    jobs->due = pa_copy_times(pool, jobs->due, jobs->count, jobs->count);
}

static void set_up_search(pa_sequencer *search, const void *options, const int *initial)
{
    pa_pool *pool = &search->shape.pool;
    search->jobs = search->problem.jobs;
    search->shape.best = PA_TAKE(pool, search->jobs.count, int);
    search->scratch = PA_TAKE(pool, search->jobs.count, int);
    search->shape.progress.lower_bound =
        pa_first_bound(&search->dispatcher, pool, &search->problem);
    if (pool->failed)
        return;
    search->tolerance = pyaco_problem_tolerance(&search->problem);
    if (initial)
        pa_offer(search, initial);
    search->method->set_up(search, options);
    search->best_before = search->shape.progress.iteration_best = search->shape.progress.best;
    stop_if_proved(search);
}

static void step_method(pyaco_search *shape)
{
    pa_sequencer *search = (pa_sequencer *)shape;
    search->method->step(search);
}

static pyaco_error create_search(const pa_method *method, const pyaco_problem *problem, int copies,
                                 const void *options, const int *initial,
                                 const pyaco_random *random, pyaco_search **out)
{
    pa_sequencer *search;
    pyaco_error error;
    if (!out)
        return PYACO_INVALID;
    *out = NULL;
    if (!problem || (random && !random->next) ||
        (method->valid && !(options && method->valid(&problem->jobs, options))))
        return PYACO_INVALID;
    if (initial && (error = pa_check_sequence(problem, initial)) != PYACO_OK)
        return error;
    search = (pa_sequencer *)pa_search_new(method->size, step_method, random);
    if (!search)
        return PYACO_NO_MEMORY;
    search->method = method;
    search->problem = *problem;
    if (copies)
        copy_jobs(&search->problem.jobs, &search->shape.pool);
    set_up_search(search, options, initial);
    return pa_search_deliver(&search->shape, out);
}

int pa_is_method(const pyaco_search *search, const pa_method *method)
{
    return search && search->step == step_method &&
           ((const pa_sequencer *)search)->method == method;
}

pyaco_error pa_search_create(const pa_method *method, const pyaco_jobs *jobs, const void *options,
                             const int *initial, const pyaco_random *random, pyaco_search **out)
{
    pyaco_problem plain;
    return create_search(method, pa_problem_of(&plain, jobs) ? &plain : NULL, 1, options, initial,
                         random, out);
}

pyaco_error pa_search_on(const pa_method *method, const pyaco_problem *problem, const void *options,
                         const int *initial, const pyaco_random *random, pyaco_search **out)
{
    return create_search(method, problem, 0, options, initial, random, out);
}

double pa_offer(pa_sequencer *search, const int *sequence)
{
    double lmax = pa_lmax(&search->problem, sequence);
    search->shape.work -= search->jobs.count;
    if (lmax < search->shape.progress.best) {
        search->shape.progress.best = lmax;
        search->has_best = 1;
        pa_copy_sequence(search->shape.best, sequence, search->jobs.count);
    }
    return lmax;
}

void pa_offer_edd(pa_sequencer *search)
{
    pa_sort(search->jobs.due, search->jobs.count, search->dispatcher.room, search->scratch);
    pa_offer(search, search->scratch);
}

void pa_offer_schrage(pa_sequencer *search)
{
    pa_dispatch(&search->dispatcher, &search->problem, 1, search->scratch);
    pa_offer(search, search->scratch);
}

int pa_meets_bound(const pa_sequencer *search)
{
    /* The other half of the tolerance covers the rounding of both values. */
    return search->shape.progress.best - search->shape.progress.lower_bound <=
           search->tolerance / 2;
}

void pa_end_iteration(pa_sequencer *search, double iteration_best)
{
    search->shape.progress.iterations++;
    search->shape.progress.iteration_best = iteration_best;
    search->stalled = search->shape.progress.best < search->best_before ? 0 : search->stalled + 1;
    search->best_before = search->shape.progress.best;
    if (search->stall > 0 && search->stalled >= search->stall)
        search->shape.progress.state = PYACO_STALLED;
    stop_if_proved(search);
}
