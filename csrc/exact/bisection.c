/* Raising the bound by bisection on the target. */
#include "bisection.h"

#include <assert.h>
#include <math.h>

#include "../model/relaxation.h"

#define MOST_ROUNDS 30

void pa_bisection_init(pa_bisection *bisection, pa_bracket *bracket)
{
    pa_pool *pool = &bracket->search->shape.pool;
    bisection->bracket = bracket;
    bisection->relaxed = pa_relax(&bracket->ticks.problem, pool);
    bisection->survivor = HUGE_VAL;
    if (pool->failed)
        return;
    pa_windows_init(&bisection->windows, pool, &bisection->relaxed);
    pa_edge_finder_init(&bisection->finder, pool, bisection->relaxed.count);
    pa_gaps_init(&bisection->gaps, pool, bisection->relaxed.count);
}

int pa_bisection_step(pa_bisection *self)
{
    pa_bracket *bracket = self->bracket;
    pa_narrowing outcome;
    if (self->rounds++ == 0) {
        double highest = PA_MIN(self->survivor, bracket->upper) - bracket->ticks.least_gain;
        if (highest < bracket->lower) {
            self->rounds = 0;
            return 0;
        }
        self->target = bracket->lower + floor((highest - bracket->lower) / 2);
        assert(self->target >= bracket->lower && self->target < bracket->upper);
        pa_windows_set(&self->windows, &self->relaxed);
    }
    outcome =
        pa_windows_narrow(&self->windows, &bracket->ticks.problem, self->target, 1, &self->finder);
    PA_SPEND(bracket->search, PA_NARROWING_WORK * (double)self->relaxed.count);
    if (outcome == PA_NARROWED && self->rounds < MOST_ROUNDS)
        return 1;
    if (outcome != PA_INFEASIBLE && pa_gaps_fit(&self->gaps, &self->windows.jobs, self->target))
        self->survivor = self->target;
    else
        pa_bracket_raise(bracket, self->target + 1);
    PA_SPEND(bracket->search, self->gaps.work / 4);
    self->rounds = 0;
    return 1;
}
