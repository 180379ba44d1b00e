/* The iterated greedy search of Ruiz and Stuetzle (2007), on a plain line. It takes a few orders
 * out, puts each back in its best place, and then does that to each order until none gains. */
#ifndef PA_ITERATED_GREEDY_H
#define PA_ITERATED_GREEDY_H

#include "../../search/search.h"
#include "../timing/layout.h"
#include "line.h"

typedef struct {
    pyaco_search *search;
    pa_line line;
    int *sequence, count; /* the orders that are in it come first, and those to insert follow */
    int *accepted;
    int *visits, visited; /* the orders, as the descent goes round them */
    int stalled;          /* insertions since one gained */
    double end, accepted_end, best_end;
} pa_greedy;

/* False if the shop is no plain line. May leave the pool failed. */
int pa_greedy_init(pa_greedy *greedy, pyaco_search *search, pa_layout *layout);

/* Inserts one order. True if that gave the best sequence so far. */
int pa_greedy_step(pa_greedy *greedy);

void pa_lay_out_line(const pa_greedy *greedy, pa_layout *layout);

#endif
