/* Carlier's branch and bound, depth first, for jobs with predecessors but no changeovers.
 *
 * A node looks for a sequence whose Lmax is within a target: just under the best so far, or the
 * tree's ceiling if that is less. Only the branches that lead to the node are stored.
 * Backtracking rebuilds the windows from them, so memory is O(count + depth). */
#ifndef PA_TREE_H
#define PA_TREE_H

#include "../model/bracket.h"
#include "conflict.h"

typedef struct {
    pa_bracket *bracket;
    pa_windows root, node;
    pa_edge_finder finder;
    double ceiling;
    int thorough; /* see pa_windows_narrow */
    struct pa_branch *path;
    size_t depth, capacity;
    size_t settled; /* the branches before this one are on their last side */
} pa_tree;

/* Enough to dive. May leave the pool failed. */
void pa_tree_init(pa_tree *tree, pa_bracket *bracket);

/* A cheap node without bounds or backtracking, which aims straight at the lower bound. It starts
 * from Schrage's sequence for the last, in search->scratch. False if there is no way on. */
int pa_tree_dive(pa_tree *tree);

/* Starts from the root. May leave the pool failed. */
void pa_tree_plant(pa_tree *tree, double ceiling);

/* Visits a node. False once no sequence within the target is left. */
int pa_tree_step(pa_tree *tree);

#endif
