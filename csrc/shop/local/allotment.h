/* Who gets scarce material in a first plan: the steps in the order of their urgency, as in material
 * requirements planning. A step is covered once there will be enough for it and all before it. */
#ifndef PA_ALLOTMENT_H
#define PA_ALLOTMENT_H

#include "../timing/crew.h"

typedef struct {
    const pa_layout *layout;
    int *uses;      /* by material, as `uses.by_material`, with the most urgent first */
    int *next;      /* by material: the place of the first use that is not covered */
    double *needed; /* by material: by the covered uses */
    double *keys;   /* by use */
    double *there;  /* by step: when all that covers it has come */
    pa_coded *room;
} pa_allotment;

/* May leave the pool failed. */
void pa_allotment_init(pa_allotment *allotment, pa_pool *pool, const pa_layout *layout);

/* Starts anew, by the steps' deadlines. `favour` is the time that a factor e in weight is worth. */
void pa_rank_uses(pa_allotment *allotment, const double *deadlines, const double *weights,
                  double favour);

/* Gives each step that makes material the deadline and the weight of the steps that need it. */
void pa_peg_makers(pa_allotment *allotment, double *deadlines, double *weights);

/* Covers one more use of a material by the layout's ledger, and returns its step; or else -1.
 * With `anyway` it does so even if there will never be enough. */
int pa_cover_next(pa_allotment *allotment, int material, int anyway);

#endif
