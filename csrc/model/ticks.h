/* A problem in whole numbers, on which no sum or comparison is rounded.
 *
 * Real lists count in tenths or in minutes. Finding that step lets a search aim at the next
 * value that Lmax can take. Without one, a tick is the grain. */
#ifndef PA_TICKS_H
#define PA_TICKS_H

#include "problem.h"

typedef struct {
    pyaco_problem problem; /* in ticks, with its times tightened along the arcs */
    double size;           /* of a tick, in the caller's unit */
    double least_gain;     /* in ticks: a smaller improvement is within the tolerance */
} pa_ticks;

/* May leave the pool failed. */
void pa_ticks_init(pa_ticks *ticks, pa_pool *pool, const pyaco_problem *problem);

#endif
