/* All that closes a bracket from below, in the order in which it pays: `exact`, and the half of
 * `best` that proves. Each part is set up only when its turn comes. */
#ifndef PA_PROVER_H
#define PA_PROVER_H

#include "beam.h"
#include "bisection.h"
#include "enumeration.h"
#include "tree.h"

typedef enum {
    PA_DIVING,
    PA_BRANCHING,
    PA_BISECTING,
    PA_PROBING,
    PA_PROGRAMMING,
    PA_ENUMERATING
} pa_stage;

typedef struct {
    pa_bracket *bracket;
    pa_stage stage;
    long steps; /* in this stage */
    pa_bisection bisection;

    /* Without changeovers. The probe aims lower than the tree, where windows are narrower. */
    pa_tree tree, probe;
    long probe_nodes, probe_patience;

    /* With changeovers. */
    pa_extender extender;
    pa_beam beam;
    pa_enumeration enumeration;
    double leap; /* how far under the aim the beam's target is */
} pa_prover;

/* search->scratch must hold Schrage's sequence. May leave the pool failed. */
void pa_prover_init(pa_prover *prover, pa_bracket *bracket);

/* The bracket must be open. */
void pa_prover_step(pa_prover *prover);

#endif
