/* Edge finding in O(n log n), with Vilim's Theta-Lambda tree.
 *
 * If a set of jobs and one more cannot all end by the set's last deadline, that
 * one comes after the whole set, and so cannot start before the set can end. */
#ifndef PA_EDGES_H
#define PA_EDGES_H

#include "../util/sort.h"
#include "../util/pool.h"

typedef struct {
    int count;
    struct pa_edge_node *tree;
    int first_leaf, *leaf_of, *order;
    pa_keyed *scratch;
} pa_edge_finder;

void pa_edge_finder_init(pa_edge_finder *finder, pa_pool *pool, int count);

/* Raises release times where no schedule that meets the deadlines is lost.
 * False if it finds that there is no such schedule. */
int pa_find_edges(pa_edge_finder *finder, const double *processing, double *release,
                  const double *deadline);

#endif
