/* A dynamic programme over (set done, last family), a layer for each position.
 *
 * Of the starts with one set and one last family, the one that ends first is enough. A layer
 * keeps at most `width` starts, the most promising. A run that finds no sequence within its
 * target, and never had to drop a start, proves that there is none. */
#ifndef PA_BEAM_H
#define PA_BEAM_H

#include "extension.h"

#ifndef PA_BEAM_BYTES
#define PA_BEAM_BYTES 160e6 /* the most that its layers may take */
#endif

typedef enum { PA_BEAM_RUNNING, PA_BEAM_FOUND, PA_BEAM_REFUTED, PA_BEAM_GAVE_UP } pa_beam_state;

typedef struct {
    pa_extender *extender;
    double target;
    int width, widest; /* of this run, and the most that memory allows */
    int allocated;     /* the width that there is room for */
    int has_dropped;

    int position, size, expanded; /* the layer's number, its starts, and how many are extended */
    struct pa_start *starts;
    pa_word *sets, *next_sets;
    struct pa_step *steps; /* a row of `width` for each layer, to trace a sequence back */

    struct pa_start *offers, *sifted; /* for the next layer */
    int offered;
    double cutoff; /* no offer that is as poor as this can be kept */
    int *table;    /* open addressing: 1 + the index of an offer */
    unsigned long table_mask;
    double *keys;
    int *order;
    pa_coded *room;
} pa_beam;

void pa_beam_init(pa_beam *beam, pa_extender *extender);

/* May leave the pool failed. */
void pa_beam_start(pa_beam *beam, double target, int width);

/* Extends one start. It tells the bracket what it finds or proves. */
pa_beam_state pa_beam_step(pa_beam *beam);

#endif
