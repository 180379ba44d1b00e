/* The hybrid, for jobs with changeovers or predecessors. */
#ifndef PA_CONSTRAINED_HYBRID_H
#define PA_CONSTRAINED_HYBRID_H

#include "../model/sequencer.h"

const pa_method *pa_constrained_hybrid(void);

/* hybrid.c */
int pa_hybrid_valid(const pyaco_jobs *jobs, const void *options);

#endif
