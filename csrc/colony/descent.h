/* The colony's local search: a steepest descent on one ant's sequence.
 *
 * The critical block runs without a pause, from a job that starts at its release to the latest job.
 * Any job of it may move to its end or to its start, and the latest job to any place in it. The
 * move that lowers Lmax the most is made, until none does. */
#ifndef PA_DESCENT_H
#define PA_DESCENT_H

#include "colony.h"

typedef struct {
    const pa_colony *colony;
    pa_ant *ant;
    int *trial, *best; /* slots */
    double best_lmax;
    int first, latest; /* the places that bound the critical block */
    int place;         /* in it, whose moves are tried next */
} pa_descent;

void pa_descent_init(pa_descent *descent, const pa_colony *colony);
void pa_descent_start(pa_descent *descent, pa_ant *ant);

/* Tries moves while there is work left. True once the ant's sequence can be improved no more. */
int pa_descend(pa_descent *descent);

#endif
