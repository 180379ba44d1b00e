/* A sequence under local search, and the moves that can lower its Lmax.
 *
 * The critical block runs without a pause from a job that starts at its release
 * to the latest job. Lmax can only fall if a job of the block that is due later
 * than the last goes after it, or one released sooner than the first goes before
 * it. Those are the moves; no other swap or shift can help by itself. */
#ifndef PA_CRITICAL_MOVES_H
#define PA_CRITICAL_MOVES_H

#include "../model/sequencer.h"

typedef struct {
    int from, to; /* positions */
    double lmax;  /* after the move */
} pa_move;

typedef struct {
    pa_sequencer *search;
    int *sequence;
    double lmax;
    int first, last; /* the positions that bound the critical block */
    int *movable;    /* see pa_mover_draw */
    int movable_count, drawn;
    struct pa_cut *cuts;
    long counted; /* see pa_mover_count */
    double iteration_best;
} pa_mover;

void pa_mover_init(pa_mover *mover, pa_sequencer *search);
void pa_mover_load(pa_mover *mover, const int *sequence);

/* Draws one of the movable_count jobs and directions, without replacement until
 * all have been drawn, and finds its best destination at O(1) for each. There is
 * always one to draw, unless the sequence is optimal. */
pa_move pa_mover_draw(pa_mover *mover);

/* Makes the move, and offers the sequence to the search. */
void pa_mover_apply(pa_mover *mover, pa_move move);

/* For a search that makes these moves alone. Counts a move, and ends the iteration if
 * that makes `moves`, or the bound is met. True if it ended. */
int pa_mover_count(pa_mover *mover, long moves);

#endif
