/* Putting one step elsewhere, with the least change to the slots, and no change to any other step's
 * place on its machine. Nothing is timed. */
#ifndef PA_REORDER_H
#define PA_REORDER_H

#include "layout.h"

typedef struct {
    pa_layout *layout;
    int *held; /* the steps that are carried along */
    char *is_held;
} pa_carrier;

/* Heads change only from the slot `first` on, and tails only up to the slot `last`. */
typedef struct {
    int first, last;
} pa_slots;

/* May leave the pool failed. */
void pa_carrier_init(pa_carrier *carrier, pa_pool *pool, pa_layout *layout);

/* Puts a step in a mode, just before the node `ahead`. That must make no circle. */
pa_slots pa_move_step(pa_carrier *carrier, int step, int mode, int ahead);

#endif
