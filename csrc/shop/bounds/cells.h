/* Coarse time for the Lagrangian bound, cut so that no rounding adds up along a route.
 *
 * Of each order only one chain of linked steps is kept. If its first step were ready after a
 * certain delay, and nothing else stood in its way, each step would end at a certain time. These
 * times, for rising delays, cut each step's ends into cells, of which the last is endless. In any
 * plan, a step's cell is then no earlier than that of the step before it. */
#ifndef PA_CELLS_H
#define PA_CELLS_H

#include "../model/chains.h"
#include "twins.h"

typedef struct {
    pa_twins twins;
    int count;        /* for each step */
    pa_chains chains; /* by order, from its last step back */
    int longest;      /* of the chains */
    double *costs;    /* by order and cell: the least that it adds to the first aim */
    /* By option and cell: where the cell begins, in the working time of its machines; and the
     * first cell in which the option can end, if the step before it ends in this one. */
    double *edges;
    int *reached;
} pa_cells;

/* Its twins must have been found. `alone` and `starts` are as pa_find_earliest leaves them. Delays
 * reach up to `horizon`. May leave the pool failed. */
void pa_cells_init(pa_cells *cells, pa_pool *pool, const pa_layout *alone, const double *starts,
                   int count, double horizon);

#endif
