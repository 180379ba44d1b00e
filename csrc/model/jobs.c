/* Checking an instance, evaluating a sequence, and the rounding of both. */
#include "jobs.h"

#include <float.h>
#include <math.h>

#define MAX_JOBS 100000000
#define HORIZON_LIMIT 9007199254740992.0 /* 2^53 */

static double horizon_of(const pyaco_jobs *jobs)
{
    double work = 0, last_release = 0, first_due = 0, last_due = 0;
    int job;
    for (job = 0; job < jobs->count; job++) {
        work += jobs->processing[job];
        last_release = PA_MAX(last_release, jobs->release[job]);
        first_due = PA_MIN(first_due, jobs->due[job]);
        last_due = PA_MAX(last_due, jobs->due[job]);
    }
    return last_release + work + (last_due - first_due);
}

static int all_whole(const pyaco_jobs *jobs)
{
    int job;
    for (job = 0; job < jobs->count; job++)
        if (floor(jobs->processing[job]) != jobs->processing[job] ||
            floor(jobs->release[job]) != jobs->release[job] ||
            floor(jobs->due[job]) != jobs->due[job])
            return 0;
    return 1;
}

int pa_jobs_valid(const pyaco_jobs *jobs)
{
    int job;
    if (!jobs || !PA_WITHIN(jobs->count, 1, MAX_JOBS) || !jobs->processing || !jobs->release ||
        !jobs->due)
        return 0;
    for (job = 0; job < jobs->count; job++)
        if (!PA_WITHIN(jobs->processing[job], 0, HORIZON_LIMIT) ||
            !PA_WITHIN(jobs->release[job], 0, HORIZON_LIMIT) ||
            !PA_WITHIN(jobs->due[job], -HORIZON_LIMIT, HORIZON_LIMIT))
            return 0;
    return horizon_of(jobs) < HORIZON_LIMIT;
}

pyaco_error pa_check_sequence(int count, const int *sequence)
{
    pa_pool pool;
    char *seen;
    int k;
    pa_pool_init(&pool);
    seen = PA_TAKE(&pool, count, char);
    if (!seen)
        return PYACO_NO_MEMORY;
    for (k = 0; k < count && PA_WITHIN(sequence[k], 0, count - 1) && !seen[sequence[k]]; k++)
        seen[sequence[k]] = 1;
    pa_pool_free(&pool);
    return k == count ? PYACO_OK : PYACO_INVALID;
}

static double run_sequence(const pyaco_jobs *jobs, const int *sequence, double *completion)
{
    double time = 0, lmax = -HUGE_VAL;
    int k;
    for (k = 0; k < jobs->count; k++) {
        int job = sequence[k];
        time = PA_MAX(time, jobs->release[job]) + jobs->processing[job];
        lmax = PA_MAX(lmax, time - jobs->due[job]);
        if (completion)
            completion[k] = time;
    }
    return lmax;
}

double pa_lmax(const pyaco_jobs *jobs, const int *sequence)
{
    return run_sequence(jobs, sequence, NULL);
}

pyaco_error pyaco_evaluate(const pyaco_jobs *jobs, const int *sequence, double *completion,
                           double *lmax)
{
    pyaco_error error;
    if (!pa_jobs_valid(jobs) || !sequence || !lmax)
        return PYACO_INVALID;
    error = pa_check_sequence(jobs->count, sequence);
    if (!error)
        *lmax = run_sequence(jobs, sequence, completion);
    return error;
}

double pa_mean_processing(const pyaco_jobs *jobs)
{
    double work = 0;
    int job;
    for (job = 0; job < jobs->count; job++)
        work += jobs->processing[job];
    return work / jobs->count;
}

double pa_grain(const pyaco_jobs *jobs)
{
    int exponent;
    if (all_whole(jobs))
        return 1;
    frexp(horizon_of(jobs), &exponent);
    /* One bit is spare, for times that round up. */
    return PA_MAX(ldexp(1, exponent - 52), DBL_MIN);
}

/* Moving the times to multiples of the grain shifts an Lmax by at most
 * (count + 2) / 2 grains, and evaluating it in floating point by less. A
 * comparison suffers both on both sides, and the exact search ignores
 * improvements of up to half the tolerance. */
double pyaco_tolerance(const pyaco_jobs *jobs)
{
    if (!pa_jobs_valid(jobs) || all_whole(jobs))
        return 0;
    return 4.0 * (jobs->count + 2) * pa_grain(jobs);
}
