/* The moves of tabu search, which the hybrid makes too. */
#ifndef PA_TABU_MOVES_H
#define PA_TABU_MOVES_H

#include "critical_moves.h"

typedef struct {
    pa_mover mover;
    int tenure, neighbours;
    double clock, *rests_until; /* counted in moves, which may outrun a long */
    pa_move allowed, barred;    /* the best of each kind that has been drawn */
    int compared;
} pa_tabu_mover;

void pa_tabu_init(pa_tabu_mover *tabu, pa_sequencer *search, int tenure, int neighbours);

/* Starts afresh from a sequence. */
void pa_tabu_load(pa_tabu_mover *tabu, const int *sequence);

/* Looks at one neighbour. True if that was the last, and the best was taken. */
int pa_tabu_step(pa_tabu_mover *tabu);

#endif
