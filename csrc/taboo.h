/* The moves of tabu search, which the hybrid makes too. */
#ifndef PA_TABOO_H
#define PA_TABOO_H

#include "walk.h"

typedef struct {
    pa_walk walk;
    int tenure, neighbours;
    double clock, *rests_until; /* counted in moves, which may outrun a long */
    pa_move allowed, barred;    /* the best of each kind that has been drawn */
    int compared;
} pa_taboo;

void pa_taboo_init(pa_taboo *taboo, pyaco_search *search, int tenure, int neighbours);

/* Starts afresh from a sequence. */
void pa_taboo_load(pa_taboo *taboo, const int *sequence);

/* Looks at one neighbour. True if that was the last, and the best was taken. */
int pa_taboo_step(pa_taboo *taboo);

#endif
