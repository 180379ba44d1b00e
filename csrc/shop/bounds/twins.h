/* Twins are machines with the same hours, which can do the same steps in the same times. They share
 * their prices, so a step has one option for all of them. */
#ifndef PA_TWINS_H
#define PA_TWINS_H

#include "../timing/layout.h"

typedef struct {
    int *eldest; /* by machine: the twin that stands for it, which may be itself */
    int options;
    int *first_option; /* by step, and one more. A step of the front has none */
    int *mode_of;      /* by option: that on the eldest twin */
    int *option_of;    /* by mode */
} pa_twins;

/* May leave the pool failed. */
void pa_twins_init(pa_twins *twins, pa_pool *pool, const pa_layout *layout);

#endif
