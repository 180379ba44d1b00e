/* Storing the precedences, and tightening times along them. */
#include "arcs.h"

static void link_jobs(pa_links *links, pa_pool *pool, int count, int arcs, const int *from,
                      const int *to)
{
    int k;
    links->first = PA_TAKE(pool, count + 1, int);
    links->jobs = PA_TAKE(pool, arcs, int);
    if (pool->failed)
        return;
    for (k = 0; k < arcs; k++)
        links->first[from[k]]++;
    for (k = 0; k < count; k++)
        links->first[k + 1] += links->first[k];
    for (k = 0; k < arcs; k++)
        links->jobs[--links->first[from[k]]] = to[k];
}

/* Kahn's algorithm. False if there is a cycle. */
static int order_topologically(pyaco_problem *problem, int *waits_for)
{
    const pa_links *after = &problem->successors;
    int *order = problem->topological, placed = 0, next, k;
    for (k = 0; k < problem->jobs.count; k++) {
        waits_for[k] = problem->predecessors.first[k + 1] - problem->predecessors.first[k];
        if (waits_for[k] == 0)
            order[placed++] = k;
    }
    for (next = 0; next < placed; next++)
        for (k = after->first[order[next]]; k < after->first[order[next] + 1]; k++)
            if (--waits_for[after->jobs[k]] == 0)
                order[placed++] = after->jobs[k];
    return placed == problem->jobs.count;
}

pyaco_error pa_add_arcs(pyaco_problem *problem, const pyaco_arcs *arcs)
{
    pa_pool *pool = &problem->pool;
    int count = problem->jobs.count, *waits_for, k;
    if (arcs->count == 0)
        return PYACO_OK;
    if (!PA_WITHIN(arcs->count, 1, PYACO_MAX_ARCS) || !arcs->before || !arcs->after)
        return PYACO_INVALID;
    for (k = 0; k < arcs->count; k++)
        if (!PA_WITHIN(arcs->before[k], 0, count - 1) || !PA_WITHIN(arcs->after[k], 0, count - 1))
            return PYACO_INVALID;
    link_jobs(&problem->successors, pool, count, arcs->count, arcs->before, arcs->after);
    link_jobs(&problem->predecessors, pool, count, arcs->count, arcs->after, arcs->before);
    problem->topological = PA_TAKE(pool, count, int);
    waits_for = PA_TAKE(pool, count, int);
    if (pool->failed)
        return PYACO_NO_MEMORY;
    return order_topologically(problem, waits_for) ? PYACO_OK : PYACO_INVALID;
}

void pa_tighten(const pyaco_problem *problem, const double *processing, double *release,
                double *due)
{
    const pa_links *after = &problem->successors;
    int position, k;
    if (!problem->topological)
        return;
    for (position = 0; release && position < problem->jobs.count; position++) {
        int job = problem->topological[position];
        for (k = after->first[job]; k < after->first[job + 1]; k++)
            release[after->jobs[k]] =
                PA_MAX(release[after->jobs[k]], release[job] + processing[job]);
    }
    for (position = problem->jobs.count - 1; position >= 0; position--) {
        int job = problem->topological[position];
        for (k = after->first[job]; k < after->first[job + 1]; k++)
            due[job] = PA_MIN(due[job], due[after->jobs[k]] - processing[after->jobs[k]]);
    }
}
