/* A shop seen as a line: its groups of machines, in the order in which most work passes them.
 *
 * A step that goes against that order is a stray. It stands in a bypass, which follows the stage
 * that it comes from, and where nothing queues. So does a step that has its group to itself. */
#ifndef PA_STAGES_H
#define PA_STAGES_H

#include "../model/chains.h"

/* Stages and bypasses take turns, from a bypass on. */
#define PA_IS_BYPASS(stage) ((stage) % 2 == 0)

typedef struct {
    int count;
    int *of_step;
    int strays;
} pa_stages;

/* False if the shop has only one group, or too many. May leave the pool failed. */
int pa_find_stages(pa_stages *stages, pa_pool *pool, const pyaco_shop *shop);

#endif
