/* The life of a search: creation, steps, the incumbent and the stop rules. */
#include "search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void stop_if_proved(pyaco_search *search)
{
    if (pa_meets_bound(search)) {
        search->progress.lower_bound = search->progress.best;
        if (!search->goes_on)
            search->progress.state = PYACO_OPTIMAL;
    }
}

static void copy_jobs(pyaco_jobs *jobs, pa_pool *pool)
{
    jobs->processing = pa_copy_times(pool, jobs->processing, jobs->count, jobs->count);
    jobs->release = pa_copy_times(pool, jobs->release, jobs->count, jobs->count);
    jobs->due = pa_copy_times(pool, jobs->due, jobs->count, jobs->count);
}

static void set_up_search(pyaco_search *search, const void *options, const int *initial)
{
    pa_pool *pool = &search->pool;
    search->jobs = search->problem.jobs;
    search->best = PA_TAKE(pool, search->jobs.count, int);
    search->scratch = PA_TAKE(pool, search->jobs.count, int);
    search->progress.lower_bound = pa_first_bound(&search->dispatcher, pool, &search->problem);
    if (pool->failed)
        return;
    search->tolerance = pyaco_problem_tolerance(&search->problem);
    search->progress.state = PYACO_RUNNING;
    search->progress.best = HUGE_VAL;
    if (initial)
        pa_offer(search, initial);
    search->method->set_up(search, options);
    search->best_before = search->progress.iteration_best = search->progress.best;
    stop_if_proved(search);
}

static pyaco_error create_search(const pa_method *method, const pyaco_problem *problem, int copies,
                                 const void *options, const int *initial,
                                 const pyaco_random *random, pyaco_search **out)
{
    pyaco_search *search;
    pyaco_error error;
    if (!out)
        return PYACO_INVALID;
    *out = NULL;
    if (!problem || (random && !random->next) ||
        (method->valid && !(options && method->valid(&problem->jobs, options))))
        return PYACO_INVALID;
    if (initial && (error = pa_check_sequence(problem, initial)) != PYACO_OK)
        return error;
    search = calloc(1, method->size);
    if (!search)
        return PYACO_NO_MEMORY;
    search->method = method;
    if (random)
        search->random = *random;
    pa_pool_init(&search->pool);
    search->problem = *problem;
    if (copies)
        copy_jobs(&search->problem.jobs, &search->pool);
    set_up_search(search, options, initial);
    if (search->pool.failed) {
        pyaco_free(search);
        return PYACO_NO_MEMORY;
    }
    *out = search;
    return PYACO_OK;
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

pyaco_error pyaco_advance(pyaco_search *search, long work)
{
    long iterations;
    if (!search || work < 1)
        return PYACO_INVALID;
    iterations = search->progress.iterations;
    search->work = work;
    while (search->work > 0 && search->progress.state == PYACO_RUNNING &&
           search->progress.iterations == iterations && !search->pool.failed)
        search->method->step(search);
    return search->pool.failed ? PYACO_NO_MEMORY : PYACO_OK;
}

const pyaco_progress *pyaco_progress_of(const pyaco_search *search)
{
    return &search->progress;
}

const int *pyaco_best_sequence(const pyaco_search *search)
{
    return search->best;
}

void pyaco_free(pyaco_search *search)
{
    if (search)
        pa_pool_free(&search->pool);
    free(search);
}

double pa_offer(pyaco_search *search, const int *sequence)
{
    double lmax = pa_lmax(&search->problem, sequence);
    search->work -= search->jobs.count;
    if (lmax < search->progress.best) {
        search->progress.best = lmax;
        search->has_best = 1;
        pa_copy_sequence(search->best, sequence, search->jobs.count);
    }
    return lmax;
}

void pa_offer_edd(pyaco_search *search)
{
    pa_sort(search->jobs.due, search->jobs.count, search->dispatcher.room, search->scratch);
    pa_offer(search, search->scratch);
}

void pa_offer_schrage(pyaco_search *search)
{
    pa_dispatch(&search->dispatcher, &search->problem, 1, search->scratch);
    pa_offer(search, search->scratch);
}

int pa_meets_bound(const pyaco_search *search)
{
    /* The other half of the tolerance covers the rounding of both values. */
    return search->progress.best - search->progress.lower_bound <= search->tolerance / 2;
}

void pa_end_iteration(pyaco_search *search, double iteration_best)
{
    search->progress.iterations++;
    search->progress.iteration_best = iteration_best;
    search->stalled = search->progress.best < search->best_before ? 0 : search->stalled + 1;
    search->best_before = search->progress.best;
    if (search->stall > 0 && search->stalled >= search->stall)
        search->progress.state = PYACO_STALLED;
    stop_if_proved(search);
}

int pa_below(pyaco_search *search, int count)
{
    double scaled = PA_UNIFORM(search) * count;
    /* A generator that strays from [0, 1) must not become a stray index. */
    return scaled >= 0 && scaled < count ? (int)scaled : count - 1;
}

void pa_copy_sequence(int *to, const int *from, int count)
{
    memmove(to, from, (size_t)count * sizeof *to);
}
