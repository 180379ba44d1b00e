/* A list of whole orders, sent down a line. They enter in the order of the list, and get their
 * material in that order. Each later stage takes them as they arrive, on the machine that ends
 * them soonest. This is a sketch: it knows nothing of needs and lots, and strays do not queue. */
#ifndef PA_SKETCH_H
#define PA_SKETCH_H

#include "../timing/step.h"
#include "stages.h"

typedef struct {
    double key, ready;
    int step;
} pa_arrival;

typedef struct {
    const pa_layout *layout; /* for the state that the front leaves */
    pa_stages stages;
    pa_chains routes, queues; /* by order, and by stage */
    int is_mirrored;          /* time runs backwards, from the last stage to the first */
    pa_neighbours before;     /* in that sense */
    pa_arrival *arrivals;
    pa_node *lasts, *trials; /* by machine: its state, and a step that is tried on it */
    pa_ledger *ledger;       /* or NULL */
    double *taken;           /* by material */
    int *filled;             /* by stage: where its queue ends so far */

    double *ends; /* by step */
    int *modes;
    double changeovers; /* in all */
} pa_line_sketch;

/* False if the shop is no line. `may_mirror` lets time run backwards where that is the same
 * problem. May leave the pool failed. */
int pa_sketch_init(pa_line_sketch *sketch, pa_pool *pool, const pa_layout *layout, int may_mirror);

/* Gives each step a mode and an end. */
void pa_sketch(pa_line_sketch *sketch, const int *orders);

/* What that takes. */
double pa_sketching_work(const pyaco_shop *shop);

/* A time by which a step can be laid out. */
double pa_sketched_start(const pa_line_sketch *sketch, int step);

#endif
