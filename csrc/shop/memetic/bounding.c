/* The first member's work on the bound: it refutes targets, tries every plan of a tiny shop, and
 * then, for a sum, relaxes the machines. */
#include <assert.h>
#include <math.h>

#include "../bounds/enumeration.h"
#include "../timing/heads_and_tails.h"
#include "planner.h"

/* Once the bounds are done with their layout. It takes nothing from the budget. */
static void try_every_plan(pa_planner *self)
{
    pa_shop_enumeration all;
    all.layout = &self->bounds.alone;
    all.starts = self->bounds.starts;
    /* Without its needs a shop gives a bound, and no plan. */
    all.sequence = self->layout.crew ? self->layout.crew->sequence : self->search.best;
    all.value = self->score.first;
    if (pa_enumerate_shop(&all))
        self->search.progress.lower_bound = all.value;
    if (all.value < self->score.first && !self->layout.crew) {
        pa_layout_load(all.layout, all.sequence);
        self->score = pa_layout_score(all.layout);
        self->search.progress.best = all.value;
    }
    PA_SPEND(self, all.work);
}

static void charge_bound(pa_planner *self, double bound, double *work)
{
    pyaco_progress *progress = &self->search.progress;
    assert(!pa_is_below(self->shop, progress->best, bound));
    progress->lower_bound = PA_MAX(progress->lower_bound, bound);
    self->bounding_work += *work;
    pa_planner_spend(self, *work);
    *work = 0;
}

static int is_open(const pa_planner *self)
{
    return self->search.progress.lower_bound < self->search.progress.best;
}

static void refute(pa_planner *self)
{
    const pyaco_shop *shop = self->shop;
    int goes_on = pa_bounds_step(&self->bounds, self->search.progress.best);
    charge_bound(self, self->bounds.value, &self->bounds.work);
    if (goes_on)
        return;
    if (is_open(self) && !PA_MAY_OVERLAP(shop) &&
        shop->step_count - shop->front_count <= PA_MOST_ENUMERATED)
        try_every_plan(self);
    self->bounding = PA_IS_MINIMAX(shop) ? PA_BOUNDED : PA_RELAXING;
}

/* When the last step of the plan in hand ends. */
static double horizon_of(const pa_layout *layout)
{
    double horizon = 0;
    int step;
    for (step = 0; step < layout->shop->step_count; step++)
        horizon = PA_MAX(horizon, layout->nodes[step].end);
    return horizon;
}

static int begin_relaxing(pa_planner *self)
{
    pa_bounds *bounds = &self->bounds;
    pa_find_earliest(&bounds->alone, bounds->starts);
    return pa_lagrangian_init(&self->lagrangian, &self->search.pool, &bounds->alone, bounds->starts,
                              horizon_of(&self->layout), BOUNDING_SHARE * self->budget);
}

static void relax(pa_planner *self)
{
    pa_lagrangian *lagrangian = &self->lagrangian;
    double bound;
    if (!is_open(self) || (!lagrangian->alone && !begin_relaxing(self))) {
        self->bounding = PA_BOUNDED;
        return;
    }
    if (!pa_lagrangian_step(lagrangian, self->search.progress.best))
        self->bounding = PA_BOUNDED;
    bound = self->shop->has_whole_weights ? ceil(lagrangian->value) : lagrangian->value;
    charge_bound(self, bound, &lagrangian->work);
}

/* The relaxation waits for the opening, whose plan gives its horizon. */
int pa_is_time_for_bound(const pa_planner *self)
{
    if (self->bounding == PA_BOUNDED ||
        self->bounding_work > BOUNDING_SHARE * self->spent + self->round_length / 2)
        return 0;
    if (self->bounding == PA_RELAXING)
        return self->run.is_on;
    return self->run.is_on || self->phase == PA_OPENING;
}

void pa_raise_bound(pa_planner *self)
{
    if (self->bounding == PA_REFUTING)
        refute(self);
    else
        relax(self);
}
