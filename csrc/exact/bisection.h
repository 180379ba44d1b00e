/* The least target that narrowing the windows, to a fixed point, cannot rule out. */
#ifndef PA_BISECTION_H
#define PA_BISECTION_H

#include "../model/bracket.h"
#include "gaps.h"
#include "windows.h"

typedef struct {
    pa_bracket *bracket;
    pyaco_jobs relaxed;
    pa_windows windows;
    pa_edge_finder finder;
    pa_gaps gaps;
    double target, survivor; /* being tried, and the least that was not ruled out */
    int rounds;              /* made on this target */
} pa_bisection;

void pa_bisection_init(pa_bisection *bisection, pa_bracket *bracket);

/* Makes one round. False if there is nothing left to try. */
int pa_bisection_step(pa_bisection *bisection);

#endif
