/* The life of a search: creation, steps, the incumbent and the stop rules. */
#include "search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double *copy_times(pa_pool *pool, const double *times, int count)
{
    double *copy = PA_TAKE(pool, count, double);
    return copy ? memcpy(copy, times, (size_t)count * sizeof *copy) : NULL;
}

static void stop_if_proved(pyaco_search *search)
{
    if (pa_meets_bound(search)) {
        search->progress.lower_bound = search->progress.best;
        search->progress.state = PYACO_OPTIMAL;
    }
}

static void set_up_search(pyaco_search *search, const pyaco_jobs *jobs, const void *options,
                          const int *initial)
{
    pa_pool *pool = &search->pool;
    pa_pool_init(pool);
    search->jobs.count = jobs->count;
    search->jobs.processing = copy_times(pool, jobs->processing, jobs->count);
    search->jobs.release = copy_times(pool, jobs->release, jobs->count);
    search->jobs.due = copy_times(pool, jobs->due, jobs->count);
    search->best = PA_TAKE(pool, jobs->count, int);
    search->scratch = PA_TAKE(pool, jobs->count, int);
    pa_dispatcher_init(&search->dispatcher, pool, jobs->count);
    if (pool->failed)
        return;
    pa_dispatcher_load(&search->dispatcher, jobs);
    search->tolerance = pyaco_tolerance(jobs);
    search->progress.state = PYACO_RUNNING;
    search->progress.lower_bound = pa_preemptive_lmax(&search->dispatcher, jobs);
    search->progress.best = HUGE_VAL;
    if (initial)
        pa_offer(search, initial);
    search->method->set_up(search, options);
    search->best_before = search->progress.iteration_best = search->progress.best;
    stop_if_proved(search);
}

pyaco_error pa_search_create(const pa_method *method, const pyaco_jobs *jobs, const void *options,
                             const int *initial, const pyaco_random *random, pyaco_search **out)
{
    pyaco_search *search;
    pyaco_error error;
    if (!out)
        return PYACO_INVALID;
    *out = NULL;
    if (!pa_jobs_valid(jobs) || (random && !random->next) ||
        (method->valid && !(options && method->valid(jobs, options))))
        return PYACO_INVALID;
    if (initial && (error = pa_check_sequence(jobs->count, initial)) != PYACO_OK)
        return error;
    search = calloc(1, method->size);
    if (!search)
        return PYACO_NO_MEMORY;
    search->method = method;
    if (random)
        search->random = *random;
    set_up_search(search, jobs, options, initial);
    if (search->pool.failed) {
        pyaco_free(search);
        return PYACO_NO_MEMORY;
    }
    *out = search;
    return PYACO_OK;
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
    double lmax = pa_lmax(&search->jobs, sequence);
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
    pa_sort(search->jobs.due, search->jobs.count, search->dispatcher.scratch, search->scratch);
    pa_offer(search, search->scratch);
}

void pa_offer_schrage(pyaco_search *search)
{
    pa_dispatch(&search->dispatcher, &search->jobs, search->jobs.due, search->scratch);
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
