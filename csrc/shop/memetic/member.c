/* What every stage of the search tells its member: the work that it did, and the plans that it
 * found. */
#include "planner.h"

#include <math.h>

/* Of the budget, for the second aim, in the order of pyaco_objective. */
static const double polishing_shares[] = {0.15, 0.02, 0.15, 0};

double pa_work_for(const pyaco_shop *shop, double effort)
{
    double enough = LEAST_SHOP_WORK + WORK_PER_CUBED_MODE * pow(shop->mode_count, 3);
    return PA_MIN(enough * PA_MAX(effort, 1), SHOP_WORK_PER_EFFORT * effort);
}

void pa_planner_spend(pa_planner *self, double work)
{
    self->spent += work;
    PA_SPEND(self, (work + 1) * PA_SLOWNESS(self->shop));
}

pa_score pa_planner_offer(pa_planner *self)
{
    pa_score score = pa_layout_score(&self->layout);
    if (pa_is_better(self->shop, score, self->score)) {
        self->score = score;
        self->search.progress.best = score.first;
        pa_layout_read(&self->layout, self->search.best);
    }
    return score;
}

double pa_phase_end(const pa_planner *self)
{
    double hurried_end = self->phase_begin + pa_work_for(self->shop, HURRIED_SHARE);
    if (self->phase == PA_POLISHING)
        return self->is_hurried ? PA_MIN(self->budget, hurried_end) : self->budget;
    return self->budget *
           (self->score.second > 0 ? 1 - polishing_shares[self->shop->objective] : 1);
}
