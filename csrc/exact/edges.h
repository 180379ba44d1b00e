/* Two rules that find jobs which must follow others, and so cannot start before those can end.
 * Both take O(n log n), with Vilim's Theta-Lambda tree. */
#ifndef PA_EDGES_H
#define PA_EDGES_H

#include "../util/sort.h"
#include "../util/pool.h"

typedef struct {
    int count;
    struct pa_edge_node *tree;
    int first_leaf, *leaf_of, *order;
    pa_coded *room;
    double *deadline; /* for the caller's use */
    double *last_start;
    struct pa_forerunners *forerunners;
    int has_raised; /* some release time, since the caller last reset it */
} pa_edge_finder;

/* What a round of both rules in both directions costs for each job. */
#define PA_NARROWING_WORK 160

void pa_edge_finder_init(pa_edge_finder *finder, pa_pool *pool, int count);

/* Raises release times where no schedule that meets the deadlines is lost.
 * False if it finds that there is no such schedule.
 *
 * Edge finding: if a set of jobs and one more cannot all end by the set's last deadline, that one
 * follows the whole set. */
int pa_find_edges(pa_edge_finder *finder, const double *processing, double *release,
                  const double *deadline);

/* The same by detectable precedences: a job follows all those that must start before it could end.
 * That may move it past more of them, until it comes to a span that leaves each of them room. */
int pa_detect_precedences(pa_edge_finder *finder, const double *processing, double *release,
                          const double *deadline);

#endif
