/* The best Lmax and the bound, in ticks, as the parts of one search share them. */
#ifndef PA_BRACKET_H
#define PA_BRACKET_H

#include "ticks.h"
#include "sequencer.h"

typedef struct {
    pa_sequencer *search;
    pa_ticks ticks;
    double lower, upper;
} pa_bracket;

/* The search must have a best sequence. May leave the pool failed. */
void pa_bracket_init(pa_bracket *bracket, pa_sequencer *search);

/* The greatest Lmax that would be an improvement. */
#define PA_AIM(bracket) ((bracket)->upper - (bracket)->ticks.least_gain)

#define PA_IS_CLOSED(bracket) ((bracket)->lower > PA_AIM(bracket))

void pa_bracket_offer(pa_bracket *bracket, const int *sequence);

/* Makes it the best, for some other merit. Its Lmax must be within `upper`. */
void pa_bracket_replace(pa_bracket *bracket, const int *sequence);

/* No sequence has an Lmax below `bound`. */
void pa_bracket_raise(pa_bracket *bracket, double bound);

#endif
