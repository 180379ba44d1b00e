/* Simulated annealing of a list of whole orders, which is judged by its sketch. One move carries an
 * order through every stage at once, as no move of a single step can. */
#ifndef PA_LIST_ANNEALING_H
#define PA_LIST_ANNEALING_H

#include "../../search/search.h"
#include "../trials/trial.h"
#include "sketch.h"

typedef struct {
    pyaco_search *search;
    pa_line_sketch sketch;
    int *list, *tried, *best;
    double best_value; /* of the best list's sketch, by the first aim */
    pa_cost cost;      /* for a sum, the caller sets these two */
    double temperature;
} pa_list_annealer;

/* False if the shop is no line. May leave the pool failed. */
int pa_list_annealer_init(pa_list_annealer *annealer, pyaco_search *search, const pa_layout *layout,
                          int may_mirror);

/* Lists the orders as they enter in the layout's plan. */
void pa_list_as_laid_out(pa_list_annealer *annealer, pa_layout *layout);

/* Tries a batch of moves. `heat` falls from 1 to 0 over a cooling. Returns the work. */
double pa_anneal_list(pa_list_annealer *annealer, double heat);

/* Sketches the best list, and writes its starts as the layout's keys. */
void pa_sketch_best(pa_list_annealer *annealer, pa_layout *layout);

#endif
