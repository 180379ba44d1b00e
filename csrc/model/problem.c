/* Making a problem, evaluating a sequence, and the rounding of both. */
#include "problem.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "arcs.h"

#define MAX_JOBS 100000000

/* A cast is much quicker than floor. */
static int is_whole(double time)
{
    return fabs(time) < 2e9 ? (double)(long)time == time : floor(time) == time;
}

int pa_problem_of(pyaco_problem *problem, const pyaco_jobs *jobs)
{
    static const pyaco_problem blank = {
        {NULL, 0}, {0, NULL, NULL, NULL}, {0, NULL, NULL, -1}, {NULL, NULL}, {NULL, NULL}, NULL, 0,
        0};
    double work = 0, last_release = 0, first_due = 0, last_due = 0;
    int job, whole = 1;
    if (!jobs || !PA_WITHIN(jobs->count, 1, MAX_JOBS) || !jobs->processing || !jobs->release ||
        !jobs->due)
        return 0;
    for (job = 0; job < jobs->count; job++) {
        double processing = jobs->processing[job], release = jobs->release[job],
               due = jobs->due[job];
        if (!PA_WITHIN(processing, 0, PA_EXACT_LIMIT) || !PA_WITHIN(release, 0, PA_EXACT_LIMIT) ||
            !PA_WITHIN(due, -PA_EXACT_LIMIT, PA_EXACT_LIMIT))
            return 0;
        work += processing;
        last_release = PA_MAX(last_release, release);
        first_due = PA_MIN(first_due, due);
        last_due = PA_MAX(last_due, due);
        whole = whole && is_whole(processing) && is_whole(release) && is_whole(due);
    }
    *problem = blank;
    problem->jobs = *jobs;
    problem->horizon = last_release + work + (last_due - first_due);
    problem->is_whole = whole;
    return problem->horizon < PA_EXACT_LIMIT;
}

static int add_changeovers(pyaco_problem *problem, const pyaco_changeovers *given)
{
    double longest = 0;
    size_t k;
    int job;
    if (!PA_WITHIN(given->families, 1, PYACO_MAX_FAMILIES) || !given->family || !given->times ||
        !PA_WITHIN(given->set_up_for, -1, given->families - 1))
        return 0;
    for (job = 0; job < problem->jobs.count; job++)
        if (!PA_WITHIN(given->family[job], 0, given->families - 1))
            return 0;
    for (k = 0; k < (size_t)given->families * (size_t)given->families; k++) {
        if (!PA_WITHIN(given->times[k], 0, PA_EXACT_LIMIT))
            return 0;
        longest = PA_MAX(longest, given->times[k]);
        problem->is_whole = problem->is_whole && is_whole(given->times[k]);
    }
    if (longest > 0)
        problem->changeovers = *given;
    problem->horizon += longest * problem->jobs.count;
    return problem->horizon < PA_EXACT_LIMIT;
}

pyaco_error pyaco_problem_create(const pyaco_jobs *jobs, const pyaco_changeovers *changeovers,
                                 const pyaco_arcs *arcs, pyaco_problem **out)
{
    pyaco_problem plain, *problem;
    pyaco_error error;
    if (!out)
        return PYACO_INVALID;
    *out = NULL;
    if (!pa_problem_of(&plain, jobs) || (changeovers && !add_changeovers(&plain, changeovers)))
        return PYACO_INVALID;
    problem = calloc(1, sizeof *problem);
    if (!problem)
        return PYACO_NO_MEMORY;
    *problem = plain;
    error = arcs ? pa_add_arcs(problem, arcs) : PYACO_OK;
    if (error)
        pyaco_problem_free(problem);
    else
        *out = problem;
    return error;
}

void pyaco_problem_free(pyaco_problem *problem)
{
    if (problem)
        pa_pool_free(&problem->pool);
    free(problem);
}

double pa_changeover(const pyaco_problem *problem, int previous, int job)
{
    const pyaco_changeovers *table = &problem->changeovers;
    int from;
    if (!table->times)
        return 0;
    from = previous < 0 ? table->set_up_for : table->family[previous];
    return from < 0 ? 0 : PA_ROW(table, from)[table->family[job]];
}

static int may_start(const pyaco_problem *problem, int job, const char *done)
{
    const pa_links *before = &problem->predecessors;
    int k;
    if (!PA_WITHIN(job, 0, problem->jobs.count - 1) || done[job])
        return 0;
    if (problem->topological)
        for (k = before->first[job]; k < before->first[job + 1]; k++)
            if (!done[before->jobs[k]])
                return 0;
    return 1;
}

pyaco_error pa_check_sequence(const pyaco_problem *problem, const int *sequence)
{
    pa_pool pool;
    char *done;
    int k;
    pa_pool_init(&pool);
    done = PA_TAKE(&pool, problem->jobs.count, char);
    if (!done)
        return PYACO_NO_MEMORY;
    for (k = 0; k < problem->jobs.count && may_start(problem, sequence[k], done); k++)
        done[sequence[k]] = 1;
    pa_pool_free(&pool);
    return k == problem->jobs.count ? PYACO_OK : PYACO_INVALID;
}

static double run_sequence(const pyaco_problem *problem, const int *sequence, double *completion)
{
    const pyaco_jobs *jobs = &problem->jobs;
    double time = 0, lmax = -HUGE_VAL;
    int k;
    for (k = 0; k < jobs->count; k++) {
        int job = sequence[k];
        if (k < jobs->count - 2 * PA_AHEAD)
            PA_EXPECT_JOB(jobs, sequence[k + 2 * PA_AHEAD]);
        if (problem->changeovers.times)
            time += pa_changeover(problem, k ? sequence[k - 1] : -1, job);
        time = PA_MAX(time, jobs->release[job]) + jobs->processing[job];
        lmax = PA_MAX(lmax, time - jobs->due[job]);
        if (completion)
            completion[k] = time;
    }
    return lmax;
}

double pa_lmax(const pyaco_problem *problem, const int *sequence)
{
    return run_sequence(problem, sequence, NULL);
}

pyaco_error pyaco_problem_evaluate(const pyaco_problem *problem, const int *sequence,
                                   double *completion, double *lmax)
{
    pyaco_error error =
        problem && sequence && lmax ? pa_check_sequence(problem, sequence) : PYACO_INVALID;
    if (!error)
        *lmax = run_sequence(problem, sequence, completion);
    return error;
}

pyaco_error pyaco_evaluate(const pyaco_jobs *jobs, const int *sequence, double *completion,
                           double *lmax)
{
    pyaco_problem plain;
    return pyaco_problem_evaluate(pa_problem_of(&plain, jobs) ? &plain : NULL, sequence, completion,
                                  lmax);
}

double pa_mean_processing(const pyaco_jobs *jobs)
{
    double work = 0;
    int job;
    for (job = 0; job < jobs->count; job++)
        work += jobs->processing[job];
    return work / jobs->count;
}

double pa_grain(const pyaco_problem *problem)
{
    int exponent;
    if (problem->is_whole)
        return 1;
    frexp(problem->horizon, &exponent);
    /* One bit is spare, for times that round up. */
    return PA_MAX(ldexp(1, exponent - 52), DBL_MIN);
}

/* Moving the times to multiples of the grain shifts an Lmax by at most half a
 * grain for each of its terms, and evaluating it in floating point by less. A
 * comparison suffers both on both sides, and the exact search ignores
 * improvements of up to half the tolerance. */
double pyaco_problem_tolerance(const pyaco_problem *problem)
{
    if (!problem || problem->is_whole)
        return 0;
    return 4.0 * ((problem->changeovers.times ? 2.0 : 1) * problem->jobs.count + 2) *
           pa_grain(problem);
}

double pyaco_tolerance(const pyaco_jobs *jobs)
{
    pyaco_problem plain;
    return pyaco_problem_tolerance(pa_problem_of(&plain, jobs) ? &plain : NULL);
}
