/* Carlier's branch and bound, depth first, with edge finding at each node.
 *
 * A node looks for a sequence whose Lmax is within `target`, just under the best
 * so far. Only the branches that lead to it are stored. Backtracking rebuilds the
 * windows from them, so memory is O(count + depth). */
#include <assert.h>
#include <math.h>

#include "narrow.h"
#include "search.h"

/* An iteration ends with a better sequence, or after this many nodes. */
#define NODES_PER_ITERATION 1000

/* What a node costs for each job, in jobs looked at. */
#define NODE_WORK 200

/* The job goes either after a set of more urgent jobs, or before it. */
typedef struct {
    int job;
    double release_after, due_before;
    int after, is_last; /* the side now being searched, and whether the other is done */
    double bound;       /* holds on both sides */
} branch;

typedef struct {
    pyaco_search search;
    pa_windows given, root, node;
    pa_edge_finder finder;
    double *times; /* scratch */
    double target, least_gain;
    branch *path;
    size_t depth, capacity;
    size_t settled; /* the branches before this one are on their last side */
    int nodes;      /* in this iteration */
} exact;

static void lower_target(exact *self, const int *sequence)
{
    double target = pa_lmax(&self->given.jobs, sequence) - self->least_gain;
    self->target = PA_MIN(self->target, target);
}

static void follow(exact *self, const branch *fork)
{
    double *release = &self->node.release[fork->job], *due = &self->node.due[fork->job];
    if (fork->after)
        *release = PA_MAX(*release, fork->release_after);
    else
        *due = PA_MIN(*due, fork->due_before);
}

/* In Schrage's sequence for the node, the latest job is held up by an earlier,
 * less urgent one. That job cannot stay among those that it delays. */
static branch find_branch(const pyaco_jobs *jobs, const int *sequence)
{
    double time = 0, lmax = -HUGE_VAL, release = HUGE_VAL, work = 0, due;
    int k, latest = 0;
    branch fork;
    for (k = 0; k < jobs->count; k++) {
        time = PA_MAX(time, jobs->release[sequence[k]]) + jobs->processing[sequence[k]];
        if (time - jobs->due[sequence[k]] >= lmax) {
            lmax = time - jobs->due[sequence[k]];
            latest = k;
        }
    }
    due = jobs->due[sequence[latest]];
    for (k = latest; jobs->due[sequence[k]] <= due; k--) {
        assert(k > 0); /* or the bound would have closed the node */
        release = PA_MIN(release, jobs->release[sequence[k]]);
        work += jobs->processing[sequence[k]];
    }
    fork.job = sequence[k];
    fork.release_after = release + work;
    fork.due_before = due - work;
    /* First the side on which the job and the set would be less late. */
    fork.after = release - jobs->due[fork.job] <= jobs->release[fork.job] - due;
    fork.is_last = 0;
    fork.bound = 0;
    return fork;
}

static void descend(exact *self, double bound)
{
    branch *fork;
    if (self->depth == self->capacity) {
        size_t capacity = 2 * self->capacity + 16;
        branch *path = pa_resize(&self->search.pool, self->path, capacity, sizeof *path);
        if (!path)
            return;
        self->path = path;
        self->capacity = capacity;
    }
    fork = &self->path[self->depth++];
    *fork = find_branch(&self->node.jobs, self->search.scratch);
    fork->bound = self->depth > 1 ? PA_MAX(bound, fork[-1].bound) : bound;
    follow(self, fork);
}

/* False when no branch has a side left. */
static int backtrack(exact *self)
{
    branch *fork;
    size_t k;
    do {
        if (self->depth == self->settled)
            return 0;
        fork = &self->path[--self->depth];
    } while (fork->is_last || fork->bound > self->target);
    self->depth++;
    fork->after = !fork->after;
    fork->is_last = 1;
    pa_windows_copy(&self->node, &self->root);
    for (k = 0; k < self->depth; k++)
        follow(self, &self->path[k]);
    self->search.work -= (long)self->depth;
    while (self->settled < self->depth && self->path[self->settled].is_last)
        self->settled++;
    return 1;
}

/* Returns the node's bound. If that is within the target, search->scratch holds
 * Schrage's sequence for the node. */
static double visit(exact *self)
{
    pyaco_search *search = &self->search;
    const pyaco_jobs *jobs = &self->node.jobs;
    double bound;
    if (pa_windows_narrow(&self->node, self->target, &self->finder, self->times) == PA_INFEASIBLE)
        return HUGE_VAL;
    if (self->depth == 0)
        pa_windows_copy(&self->root, &self->node);
    pa_dispatcher_load(&search->dispatcher, jobs);
    bound = pa_preemptive_lmax(&search->dispatcher, jobs);
    if (bound <= self->target) {
        pa_dispatch(&search->dispatcher, jobs, jobs->due, search->scratch);
        pa_offer(search, search->scratch);
        lower_target(self, search->scratch);
    }
    return bound;
}

/* What is left to search lies under the first branch that is not settled. */
static void raise_bound(exact *self)
{
    pyaco_progress *progress = &self->search.progress;
    double bound = self->path[PA_MIN(self->settled, self->depth - 1)].bound;
    bound = PA_MIN(bound, self->target) - self->search.tolerance;
    progress->lower_bound = PA_MAX(progress->lower_bound, bound);
}

static void step(pyaco_search *search)
{
    exact *self = (exact *)search;
    double bound = visit(self);
    search->work -= NODE_WORK * (long)PA_MIN(search->jobs.count, 1000000);
    if (bound <= self->target)
        descend(self, bound);
    else if (!backtrack(self))
        search->progress.lower_bound = search->progress.best;
    if (self->depth > 0)
        raise_bound(self);
    if (++self->nodes == NODES_PER_ITERATION || search->progress.best < search->best_before ||
        pa_meets_bound(search)) {
        self->nodes = 0;
        pa_end_iteration(search, search->progress.best);
    }
}

static void set_up(pyaco_search *search, const void *no_options)
{
    exact *self = (exact *)search;
    pa_pool *pool = &search->pool;
    double grain;
    (void)no_options;
    pa_offer_schrage(search);
    if (pa_meets_bound(search))
        return;
    grain = pa_grain(&search->jobs);
    pa_windows_init(&self->given, pool, &search->jobs, grain);
    pa_windows_init(&self->root, pool, &search->jobs, grain);
    pa_windows_init(&self->node, pool, &search->jobs, grain);
    pa_edge_finder_init(&self->finder, pool, search->jobs.count);
    self->times = PA_TAKE(pool, search->jobs.count, double);
    self->least_gain = PA_MAX(search->tolerance / 2, grain);
    self->target = HUGE_VAL;
    if (!pool->failed)
        lower_target(self, search->best);
}

pyaco_error pyaco_exact_create(const pyaco_jobs *jobs, const int *initial, pyaco_search **search)
{
    static const pa_method method = {sizeof(exact), NULL, set_up, step};
    return pa_search_create(&method, jobs, NULL, initial, NULL, search);
}
