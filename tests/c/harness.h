/* What the test programs share: checks, random jobs, and allocations that can be made to fail.
 * The core is compiled with calloc, realloc and free renamed to the functions here. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "draws.h"
#include "pyaco.h"

#define MAX_JOBS 150

#define CHECK(condition) ((condition) ? (void)0 : fail(#condition, __FILE__, __LINE__))

static long live_blocks, calls_to_failure = -1;

static void fail(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: %s\n", file, line, condition);
    exit(1);
}

static int fails_now(void)
{
    return calls_to_failure >= 0 && calls_to_failure-- == 0;
}

void *test_calloc(size_t count, size_t size)
{
    void *block = fails_now() ? NULL : calloc(count, size);
    live_blocks += block != NULL;
    return block;
}

void *test_realloc(void *block, size_t size)
{
    return fails_now() ? NULL : realloc(block, size);
}

void test_free(void *block)
{
    live_blocks -= block != NULL;
    free(block);
}

static const pyaco_random generator = {uniform, NULL};

static double processing[MAX_JOBS], release[MAX_JOBS], due[MAX_JOBS];

static pyaco_jobs random_jobs(int count, double unit, unsigned seed)
{
    pyaco_jobs jobs = {0, processing, release, due};
    int job;
    seed_draws(seed);
    jobs.count = count;
    for (job = 0; job < count; job++) {
        processing[job] = unit * (below(20));
        release[job] = unit * (below(7 * count));
        due[job] = unit * (below(9 * count) - count);
    }
    return jobs;
}

typedef struct {
    pyaco_progress progress;
    int sequence[MAX_JOBS];
} outcome;

/* Runs and frees a search, which is NULL if making it gave this error. */
static pyaco_error finish(pyaco_search *search, pyaco_error error, int count, long work,
                          long iterations, outcome *out)
{
    CHECK((search == NULL) == (error != PYACO_OK));
    while (!error && pyaco_progress_of(search)->state == PYACO_RUNNING &&
           pyaco_progress_of(search)->iterations < iterations)
        error = pyaco_advance(search, work);
    if (search) {
        out->progress = *pyaco_progress_of(search);
        memcpy(out->sequence, pyaco_best_sequence(search), (size_t)count * sizeof(int));
    }
    pyaco_free(search);
    return error;
}
