/* Trying every extension, depth first. It needs no memory to speak of, so it finishes a proof
 * for which the dynamic programme has no room, given the time. */
#ifndef PA_ENUMERATION_H
#define PA_ENUMERATION_H

#include "extension.h"

typedef struct {
    pa_extender *extender;
    pa_word *done;
    pa_extension *path;
    int depth;
    int tried; /* the last place that was tried at this depth, or -1 */
} pa_enumeration;

/* May leave the pool failed. */
void pa_enumeration_init(pa_enumeration *enumeration, pa_extender *extender);

/* Goes down or up by one job. It closes the bracket when nothing is left. */
void pa_enumeration_step(pa_enumeration *enumeration);

#endif
