/* Carlier's branch and bound, depth first, with edge finding at each node.
 *
 * A node looks for a sequence whose Lmax is within `target`, just under the best
 * so far. Only the branches that lead to it are stored. Backtracking rebuilds the
 * windows from them, so memory is O(count + depth). */
#include <assert.h>
#include <math.h>

#include "conflict.h"
#include "../search/search.h"

#define DIVE_NODES 50

/* An iteration ends with a better sequence, or after this many nodes. */
#define NODES_PER_ITERATION 1000

/* What a node costs for each job, in jobs looked at. */
#define NODE_WORK 200

typedef struct {
    pa_conflict conflict;
    int is_last;  /* its other side has been searched */
    double bound; /* holds on both sides */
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
    int dive_left;  /* nodes */
    int nodes;      /* in this iteration */
} exact;

static void lower_target(exact *self, const int *sequence)
{
    double target = pa_lmax(&self->given.jobs, sequence) - self->least_gain;
    self->target = PA_MIN(self->target, target);
}

static void dispatch_node(exact *self)
{
    pyaco_search *search = &self->search;
    pa_dispatch(&search->dispatcher, &self->node.jobs, self->node.due, search->scratch);
    pa_offer(search, search->scratch);
    lower_target(self, search->scratch);
}

static void load_node(exact *self)
{
    pa_dispatcher *dispatcher = &self->search.dispatcher;
    pa_sort_again(self->node.release, self->node.jobs.count, dispatcher->scratch,
                  dispatcher->by_release);
}

/* Before the search proper, a few cheap nodes without bounds or backtracking aim
 * straight at the lower bound. They reach it on most instances.
 * Each starts from Schrage's sequence for the last, in search->scratch. */
static void dive(exact *self)
{
    pyaco_search *search = &self->search;
    pa_conflict conflict = pa_find_conflict(&self->node.jobs, search->scratch);
    if (conflict.job < 0 || --self->dive_left == 0) {
        self->dive_left = 0;
        pa_windows_copy(&self->node, &self->root);
        return;
    }
    pa_resolve(&self->node, &conflict);
    pa_defer_likes(&self->node, &conflict, search->scratch, search->progress.lower_bound);
    load_node(self);
    dispatch_node(self);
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
    fork->conflict = pa_find_conflict(&self->node.jobs, self->search.scratch);
    assert(fork->conflict.job >= 0); /* or the bound would have closed the node */
    fork->is_last = 0;
    fork->bound = self->depth > 1 ? PA_MAX(bound, fork[-1].bound) : bound;
    pa_resolve(&self->node, &fork->conflict);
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
    fork->conflict.after = !fork->conflict.after;
    fork->is_last = 1;
    pa_windows_copy(&self->node, &self->root);
    for (k = 0; k < self->depth; k++)
        pa_resolve(&self->node, &self->path[k].conflict);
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
    if (!pa_windows_narrow(&self->node, self->target, &self->finder, self->times))
        return HUGE_VAL;
    if (self->depth == 0)
        pa_windows_copy(&self->root, &self->node);
    load_node(self);
    bound = pa_preemptive_lmax(&search->dispatcher, jobs);
    if (bound <= self->target)
        dispatch_node(self);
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

static void branch_and_bound(exact *self)
{
    pyaco_search *search = &self->search;
    double bound = visit(self);
    if (bound <= self->target)
        descend(self, bound);
    else if (!backtrack(self))
        search->progress.lower_bound = search->progress.best;
    if (self->depth > 0)
        raise_bound(self);
}

static void exact_step(pyaco_search *search)
{
    exact *self = (exact *)search;
    if (self->dive_left > 0)
        dive(self);
    else
        branch_and_bound(self);
    search->work -= NODE_WORK * (long)PA_MIN(search->jobs.count, 1000000);
    if (++self->nodes == NODES_PER_ITERATION || search->progress.best < search->best_before ||
        pa_meets_bound(search)) {
        self->nodes = 0;
        pa_end_iteration(search, search->progress.best);
    }
}

static void exact_set_up(pyaco_search *search, const void *no_options)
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
    self->dive_left = DIVE_NODES;
    if (!pool->failed)
        lower_target(self, search->best);
}

pyaco_error pyaco_exact_create(const pyaco_jobs *jobs, const int *initial, pyaco_search **search)
{
    static const pa_method method = {sizeof(exact), NULL, exact_set_up, exact_step};
    return pa_search_create(&method, jobs, NULL, initial, NULL, search);
}
