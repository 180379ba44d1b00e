/* A random walk for weighted tardiness, in a shop of few orders without calendars, changeovers or
 * choices of machine.
 *
 * It swaps neighbours on the critical paths of late orders. Each step keeps a tail to every order,
 * which gives the estimate of Mati, Dauzere-Peres and Lahlou, so only swaps that are taken are
 * timed. */
#ifndef PA_SWAPS_H
#define PA_SWAPS_H

#include "../../search/search.h"
#include "../timing/reorder.h"

/* With more, the tails cost more than they save. */
#define PA_MOST_SWAPPED_ORDERS 64
#define PA_MOST_SWAPPED_STEPS 600

#define PA_SUITS_SWAPS(shop)                                                             \
    ((shop)->objective == PYACO_TARDINESS && !(shop)->needs && !(shop)->has_calendars && \
     !(shop)->has_changeovers && (shop)->mode_count == (shop)->step_count &&             \
     (shop)->step_count <= PA_MOST_SWAPPED_STEPS &&                                      \
     (shop)->order_count <= PA_MOST_SWAPPED_ORDERS && (shop)->step_count > (shop)->order_count)

/* A row has a number for each order. They are floats, since they serve only estimates. */
typedef struct {
    pyaco_search *search;
    pa_carrier carrier;
    int width;       /* of a row */
    float *tails;    /* a row for each node: the lateness that follows from its start, less that */
    float *own_rows; /* a row for each step that needs one for `beyond` */
    float **beyond;  /* by step: the same from its end, by its order and its links alone */
    float *lateness, *weights;
    int *arcs, arc_count; /* each is known by the step that is held up */
    char *is_visited;     /* scratch */
    double value;         /* of the layout */
    double work;
} pa_swapper;

/* May leave the pool failed. */
void pa_swapper_init(pa_swapper *swapper, pyaco_search *search, pa_layout *layout);

/* After the layout was loaded. */
void pa_swapper_start(pa_swapper *swapper);

/* Makes one swap, by Metropolis's rule. False if none would be taken. */
int pa_swap_critical(pa_swapper *swapper, double temperature);

#endif
