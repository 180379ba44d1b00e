/* Folding changeovers and predecessors into the jobs' own times. */
#include "relaxation.h"

#include <math.h>

#include "arcs.h"

typedef struct {
    int size;
    double least;        /* changeover before any job of it */
    double first;        /* the same, before its first job */
    double release, due; /* the least release, and the least due time less processing */
} family_summary;

static void find_least_changeovers(const pyaco_changeovers *table, family_summary *families)
{
    int from, to;
    for (from = 0; from < table->families; from++) {
        const double *row = PA_ROW(table, from);
        int is_start = from == table->set_up_for;
        for (to = 0; to < table->families && (families[from].size > 0 || is_start); to++) {
            if (to != from || is_start)
                families[to].first = PA_MIN(families[to].first, row[to]);
            if (to != from || is_start || families[to].size > 1)
                families[to].least = PA_MIN(families[to].least, row[to]);
        }
    }
}

/* Returns the new number of jobs. */
static int fold_changeovers(const pyaco_problem *problem, family_summary *families,
                            double *processing, double *release, double *due)
{
    const pyaco_changeovers *table = &problem->changeovers;
    double earliest = table->set_up_for < 0 ? -HUGE_VAL : 0;
    int count = problem->jobs.count, k;
    family_summary *family;
    for (family = families; family < families + table->families; family++)
        family->least = family->first = family->release = family->due = HUGE_VAL;
    for (k = 0; k < count; k++)
        families[table->family[k]].size++;
    find_least_changeovers(table, families);
    for (k = 0; k < count; k++) {
        family = &families[table->family[k]];
        family->least = family->least < HUGE_VAL ? family->least : 0; /* the only job */
        family->release = PA_MIN(family->release, release[k]);
        family->due = PA_MIN(family->due, due[k] - processing[k]);
        processing[k] += family->least;
        release[k] = PA_MAX(release[k] - family->least, earliest);
    }
    for (family = families; family < families + table->families; family++)
        if (family->size > 0 && family->first > family->least && family->first < HUGE_VAL) {
            processing[count] = family->first - family->least;
            release[count] = PA_MAX(family->release - family->first, earliest);
            due[count++] = family->due - family->least;
        }
    return count;
}

pyaco_jobs pa_relax(const pyaco_problem *problem, pa_pool *pool)
{
    pyaco_jobs jobs = problem->jobs;
    int families = problem->changeovers.families, room = jobs.count + families;
    double *processing, *release, *due;
    family_summary *summaries;
    if (!PA_IS_CONSTRAINED(problem))
        return jobs;
    jobs.processing = processing = pa_copy_times(pool, jobs.processing, jobs.count, room);
    jobs.release = release = pa_copy_times(pool, jobs.release, jobs.count, room);
    jobs.due = due = pa_copy_times(pool, jobs.due, jobs.count, room);
    summaries = PA_TAKE(pool, families, family_summary);
    if (pool->failed)
        return jobs;
    if (problem->changeovers.times)
        jobs.count = fold_changeovers(problem, summaries, processing, release, due);
    pa_tighten(problem, processing, release, due);
    return jobs;
}
