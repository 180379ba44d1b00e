/* The first plans: by dispatching rules, and then by prices for a sum, or by consensus for the
 * worst lateness of a large shop. Settings are drawn at random at first, and then near the best.
 * Any line then gets a list of whole orders, but a plain one has a search of its own instead. */
#include <math.h>

#include "planner.h"

/* In work. */
static double dispatching_length(const pa_planner *self)
{
    double work = DISPATCHING_WORK * self->shop->mode_count;
    if (self->shop->needs)
        return PA_MIN(CREW_DISPATCHING * work, CREW_DISPATCHING_SHARE * self->budget);
    return PA_MIN(work, DISPATCHING_SHARE * self->budget);
}

static int has_first_plans(const pa_planner *self)
{
    double line_share = self->shop->order_count > SHORT_LINE ? LINE_SHARE : SHORT_LINE_SHARE;
    if (self->is_line)
        return self->spent >= line_share * self->budget;
    if (PA_SUITS_CONSENSUS(self->shop))
        return self->spent >= CONSENSUS_SHARE * self->budget;
    if (self->pricing.shop)
        return self->pricing.rounds >= PA_PRICING_ROUNDS;
    return self->spent >= dispatching_length(self) && !pa_suits_pricing(self);
}

int pa_has_opened(const pa_planner *self)
{
    return has_first_plans(self) && (self->is_line || self->listing.phase == PA_LISTED);
}

static int is_time_for_listing(const pa_planner *self)
{
    if (self->listing.phase == PA_UNTRIED)
        return has_first_plans(self);
    return self->listing.phase != PA_LISTED;
}

static void tune_rule(pa_planner *self)
{
    if (self->unpriced.tries < RANDOM_RULES)
        pa_try_rule(self, &self->unpriced, pa_draw_rule(&self->search, self->shop));
    else
        pa_try_variant(self, &self->unpriced);
    if (self->unpriced.tries == 1 && PA_IS_MINIMAX(self->shop)) {
        pa_spread(&self->breeder, self->score.first);
        pa_planner_spend(self, pa_lay_out(&self->layout, self->breeder.modes));
        pa_planner_offer(self);
    }
}

static double draw_target(pa_planner *self)
{
    double bound = self->search.progress.lower_bound;
    if (self->targets > RANDOM_TARGETS)
        return bound + (self->target - bound) * pa_between(&self->search, TARGET_FACTORS);
    return bound + (self->unpriced.score.first - bound) * pa_between(&self->search, TARGET_SHARES);
}

static void seek_consensus(pa_planner *self)
{
    pa_consensus *consensus = &self->consensus;
    double value;
    if (self->targets == 0 || consensus->rounds == ROUNDS_PER_TARGET) {
        double target;
        if (++self->targets == 1)
            self->target_value = HUGE_VAL;
        target = draw_target(self);
        pa_layout_load(&self->layout, self->search.best);
        pa_spread(&self->breeder, target);
        pa_consensus_begin(consensus, target);
    }
    pa_planner_spend(self, pa_consensus_round(consensus));
    if (consensus->rounds % ROUNDS_PER_PLAN != 0)
        return;
    pa_planner_spend(self, pa_lay_out(&self->layout, consensus->modes));
    if ((value = pa_planner_offer(self).first) < self->target_value) {
        self->target = consensus->target;
        self->target_value = value;
    }
}

static int is_time_for_consensus(const pa_planner *self)
{
    return PA_SUITS_CONSENSUS(self->shop) && self->unpriced.tries > 0 &&
           self->spent >= RULES_IN_IT * CONSENSUS_SHARE * self->budget &&
           self->search.progress.lower_bound > -HUGE_VAL;
}

static void search_line(pa_planner *self)
{
    pa_planner_spend(self, pa_insertion_work(&self->greedy.line));
    if (pa_greedy_step(&self->greedy) && self->greedy.best_end < self->score.first) {
        pa_lay_out_line(&self->greedy, &self->layout);
        pa_planner_offer(self);
        pa_planner_spend(self, LOADING_WORK * self->shop->step_count);
    }
}

void pa_opening_step(pa_planner *self)
{
    if (self->is_line)
        search_line(self);
    else if (is_time_for_listing(self))
        pa_listing_step(self);
    else if (is_time_for_consensus(self))
        seek_consensus(self);
    else if (self->pricing.shop)
        pa_ripen_prices(self);
    else if (self->spent >= dispatching_length(self) && pa_suits_pricing(self))
        pa_begin_pricing(self);
    else
        tune_rule(self);
}
