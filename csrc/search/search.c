/* The life of a search: creation, steps and the end. */
#include "search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

pyaco_search *pa_search_new(size_t size, pa_step_function step, const pyaco_random *random)
{
    pyaco_search *search = calloc(1, size);
    if (!search)
        return NULL;
    search->step = step;
    if (random)
        search->random = *random;
    pa_pool_init(&search->pool);
    search->progress.state = PYACO_RUNNING;
    search->progress.best = HUGE_VAL;
    return search;
}

pyaco_error pa_search_deliver(pyaco_search *search, pyaco_search **out)
{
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
        search->step(search);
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

int pa_below(pyaco_search *search, int count)
{
    double scaled = PA_UNIFORM(search) * count;
    /* A generator that strays from [0, 1) must not become a stray index. */
    return scaled >= 0 && scaled < count ? (int)scaled : count - 1;
}

double pa_between(pyaco_search *search, double low, double high)
{
    return low * pow(high / low, PA_UNIFORM(search));
}

void pa_copy_sequence(int *to, const int *from, int count)
{
    memmove(to, from, (size_t)count * sizeof *to);
}

void pa_shift(int *sequence, int from, int to)
{
    int job = sequence[from];
    if (from < to)
        pa_copy_sequence(sequence + from, sequence + from + 1, to - from);
    else
        pa_copy_sequence(sequence + to + 1, sequence + to, from - to);
    sequence[to] = job;
}
