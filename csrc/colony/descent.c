/* The moves of the descent, each timed in full, so that it rounds as the reference does. */
#include "descent.h"

#include <math.h>

/* Returns the Lmax of a path, or else any value from `limit` up. */
static double lmax_below(const pa_colony *colony, const int *path, double limit)
{
    double time = 0, lmax = -HUGE_VAL;
    int k;
    for (k = 0; k < colony->count && lmax < limit; k++) {
        const pa_slot *slot = &colony->slots[path[k]];
        time = PA_MAX(time, slot->release) + slot->processing;
        lmax = PA_MAX(lmax, time - slot->due);
    }
    PA_SPEND(colony->search, colony->count);
    return lmax;
}

void pa_descent_init(pa_descent *descent, const pa_colony *colony)
{
    descent->colony = colony;
    descent->trial = PA_TAKE(&colony->search->shape.pool, colony->count, int);
    descent->best = PA_TAKE(&colony->search->shape.pool, colony->count, int);
}

void pa_descent_start(pa_descent *descent, pa_ant *ant)
{
    const pa_colony *colony = descent->colony;
    double time = 0;
    int first = 0, k;
    ant->lmax = -HUGE_VAL;
    for (k = 0; k < colony->count; k++) {
        const pa_slot *slot = &colony->slots[ant->path[k]];
        if (slot->release >= time)
            first = k;
        time = PA_MAX(time, slot->release) + slot->processing;
        if (time - slot->due > ant->lmax) {
            ant->lmax = time - slot->due;
            descent->first = first;
            descent->latest = k;
        }
    }
    ant->last = ant->path[colony->count - 1];
    descent->ant = ant;
    descent->best_lmax = ant->lmax;
    descent->place = descent->first;
}

static void try_move(pa_descent *descent, int from, int to)
{
    int count = descent->colony->count;
    double lmax;
    pa_copy_sequence(descent->trial, descent->ant->path, count);
    pa_shift(descent->trial, from, to);
    lmax = lmax_below(descent->colony, descent->trial, descent->best_lmax);
    if (lmax < descent->best_lmax) {
        descent->best_lmax = lmax;
        pa_copy_sequence(descent->best, descent->trial, count);
    }
}

int pa_descend(pa_descent *descent)
{
    while (descent->colony->search->shape.work > 0) {
        if (descent->place < descent->latest) {
            try_move(descent, descent->place, descent->latest);
            try_move(descent, descent->place + 1, descent->first);
            try_move(descent, descent->latest, descent->place);
            descent->place++;
        } else if (descent->best_lmax < descent->ant->lmax) {
            pa_copy_sequence(descent->ant->path, descent->best, descent->colony->count);
            pa_descent_start(descent, descent->ant);
        } else {
            return 1;
        }
    }
    return 0;
}
