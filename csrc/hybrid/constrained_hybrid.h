/* The hybrid, for jobs with changeovers or predecessors. */
#ifndef PA_CONSTRAINED_HYBRID_H
#define PA_CONSTRAINED_HYBRID_H

#include "../model/sequencer.h"

/* It takes its options on trust, so the caller must have checked them. */
const pa_method *pa_constrained_hybrid(void);

#endif
