/* Plans from a list of whole orders, at the end of the opening. */
#include <math.h>

#include "planner.h"

/* A sketch would be blind to needs and lots. */
static int open_listing(pa_planner *self)
{
    const pyaco_shop *shop = self->shop;
    double sketches = LONG_LIST_SHARE * self->budget / pa_sketching_work(shop);
    int may_mirror = self->options.member % 2;
    if (shop->lots || (shop->needs && shop->needs->unit_count > 0) || shop->order_count < 2 ||
        sketches < LEAST_SKETCHES * shop->order_count)
        return 0;
    return pa_list_annealer_init(&self->listing.annealer, &self->search, &self->layout, may_mirror);
}

static void begin_cooling(pa_planner *self, pa_listing_phase phase)
{
    self->listing.phase = phase;
    self->listing.begin = self->spent;
}

static void begin_trial(pa_planner *self)
{
    self->listing.rival = self->score.first;
    pa_layout_load(&self->layout, self->search.best);
    pa_list_as_laid_out(&self->listing.annealer, &self->layout);
    begin_cooling(self, PA_TRIAL_COOLING);
}

/* It borrows the cost and the temperature of the annealer of steps. */
static void cool_list(pa_planner *self, double heat)
{
    pa_list_annealer *lister = &self->listing.annealer;
    double best = lister->best_value;
    pa_score aim = self->score;
    aim.first = best < HUGE_VAL ? best : aim.first;
    self->annealer.budget = self->budget;
    pa_set_heat(&self->annealer, PA_FIRST_AIM, heat, aim);
    lister->cost = self->annealer.trial.cost;
    lister->temperature = self->annealer.temperature;
    pa_planner_spend(self, pa_anneal_list(lister, heat));
    if (lister->best_value < best) {
        pa_sketch_best(lister, &self->layout);
        pa_planner_spend(self, pa_lay_out(&self->layout, lister->sketch.modes));
        aim = pa_planner_offer(self);
        self->listing.value = PA_MIN(self->listing.value, aim.first);
    }
}

static int is_promising(const pa_planner *self)
{
    const pa_listing *listing = &self->listing;
    double gap = listing->rival - self->search.progress.lower_bound;
    return listing->value < listing->rival + (gap < HUGE_VAL ? LIST_GRACE * gap : 0);
}

void pa_listing_step(pa_planner *self)
{
    pa_listing *listing = &self->listing;
    double share = listing->phase == PA_LONG_COOLING ? LONG_LIST_SHARE : TRIAL_LIST_SHARE;
    double left = 1 - (self->spent - listing->begin) / (share * self->budget);
    if (listing->phase == PA_UNTRIED && open_listing(self))
        begin_trial(self);
    else if (listing->phase != PA_UNTRIED && left > 0)
        cool_list(self, left);
    else if (listing->phase == PA_TRIAL_COOLING && is_promising(self))
        begin_cooling(self, PA_LONG_COOLING);
    else
        listing->phase = PA_LISTED;
}
