/* The nodes of branch and bound. */
#include "tree.h"

#include <assert.h>
#include <math.h>

#include "../model/arcs.h"

#define DISPATCH_WORK 10 /* for each job */

typedef struct pa_branch {
    pa_conflict conflict;
    int is_last;  /* its other side has been searched */
    double bound; /* holds on both sides */
} branch;

void pa_tree_init(pa_tree *tree, pa_bracket *bracket)
{
    tree->bracket = bracket;
    pa_windows_init(&tree->node, &bracket->search->shape.pool, &bracket->ticks.problem.jobs);
}

void pa_tree_plant(pa_tree *tree, double ceiling)
{
    const pyaco_jobs *jobs = &tree->bracket->ticks.problem.jobs;
    pa_pool *pool = &tree->bracket->search->shape.pool;
    if (!tree->root.release) {
        pa_windows_init(&tree->root, pool, jobs);
        pa_edge_finder_init(&tree->finder, pool, jobs->count);
    }
    pa_windows_set(&tree->node, jobs);
    tree->ceiling = ceiling;
    tree->depth = tree->settled = 0;
}

static double target_of(const pa_tree *tree)
{
    return PA_MIN(tree->ceiling, PA_AIM(tree->bracket));
}

static void dispatch_node(pa_tree *tree)
{
    pa_sequencer *search = tree->bracket->search;
    pyaco_problem node = tree->bracket->ticks.problem;
    node.jobs = tree->node.jobs;
    pa_dispatch(&search->dispatcher, &node, 1, search->scratch);
    pa_bracket_offer(tree->bracket, search->scratch);
    PA_SPEND(search, DISPATCH_WORK * (double)node.jobs.count);
}

int pa_tree_dive(pa_tree *tree)
{
    pa_sequencer *search = tree->bracket->search;
    pa_windows *node = &tree->node;
    pa_conflict conflict = pa_find_conflict(&node->jobs, search->scratch);
    if (conflict.job < 0)
        return 0;
    pa_resolve(node, &conflict);
    pa_defer_likes(node, &conflict, search->scratch, tree->bracket->lower);
    pa_tighten(&search->problem, node->jobs.processing, node->release, node->due);
    pa_dispatcher_reload(&search->dispatcher, &node->jobs);
    dispatch_node(tree);
    return 1;
}

static void descend(pa_tree *tree, double bound)
{
    pa_sequencer *search = tree->bracket->search;
    branch *fork;
    if (tree->depth == tree->capacity) {
        size_t capacity = 2 * tree->capacity + 16;
        branch *path = pa_resize(&search->shape.pool, tree->path, capacity, sizeof *path);
        if (!path)
            return;
        tree->path = path;
        tree->capacity = capacity;
    }
    fork = &tree->path[tree->depth++];
    fork->conflict = pa_find_conflict(&tree->node.jobs, search->scratch);
    assert(fork->conflict.job >= 0); /* or the bound would have closed the node */
    fork->is_last = 0;
    fork->bound = tree->depth > 1 ? PA_MAX(bound, fork[-1].bound) : bound;
    pa_resolve(&tree->node, &fork->conflict);
}

/* False when no branch has a side left. */
static int backtrack(pa_tree *tree)
{
    branch *fork;
    size_t k;
    do {
        if (tree->depth == tree->settled)
            return 0;
        fork = &tree->path[--tree->depth];
    } while (fork->is_last || fork->bound > target_of(tree));
    assert(tree->depth >= tree->settled); /* a settled branch is never turned */
    tree->depth++;
    fork->conflict.after = !fork->conflict.after;
    fork->is_last = 1;
    pa_windows_set(&tree->node, &tree->root.jobs);
    for (k = 0; k < tree->depth; k++)
        pa_resolve(&tree->node, &tree->path[k].conflict);
    PA_SPEND(tree->bracket->search, (double)tree->depth);
    while (tree->settled < tree->depth && tree->path[tree->settled].is_last)
        tree->settled++;
    return 1;
}

/* Returns the node's bound. If that is within the target, search->scratch holds
 * Schrage's sequence for the node. */
static double visit(pa_tree *tree)
{
    pa_sequencer *search = tree->bracket->search;
    pa_windows *node = &tree->node;
    double bound;
    PA_SPEND(search, PA_NARROWING_WORK * (double)node->jobs.count);
    pa_tighten(&search->problem, node->jobs.processing, node->release, node->due);
    if (!pa_windows_narrow(node, &search->problem, target_of(tree), tree->thorough, &tree->finder))
        return HUGE_VAL;
    if (tree->depth == 0)
        pa_windows_set(&tree->root, &node->jobs);
    pa_dispatcher_reload(&search->dispatcher, &node->jobs);
    bound = pa_preemptive_lmax(&search->dispatcher, &node->jobs);
    if (bound <= target_of(tree))
        dispatch_node(tree);
    return bound;
}

int pa_tree_step(pa_tree *tree)
{
    double bound = visit(tree);
    if (bound <= target_of(tree)) {
        descend(tree, bound);
    } else if (!backtrack(tree)) {
        assert(tree->depth == tree->settled); /* so no sequence within the target is left */
        pa_bracket_raise(tree->bracket, target_of(tree) + 1);
        return 0;
    }
    /* What is left to search lies under the first branch that is not settled. */
    if (tree->depth > 0) {
        bound = tree->path[PA_MIN(tree->settled, tree->depth - 1)].bound;
        pa_bracket_raise(tree->bracket, PA_MIN(bound, target_of(tree) + 1));
    }
    return 1;
}
