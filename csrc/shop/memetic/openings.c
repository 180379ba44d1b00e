/* The first plans: by dispatching rules, and then for a large shop by consensus. The settings of
 * each are drawn at random at first, and then near the best. */
#include <math.h>

#include "planner.h"

#define RANDOM_RULES 20
#define DISPATCHING_WORK 10000.0 /* for each mode: some hundred rules */
#define CREW_DISPATCHING 20      /* times as much: moves are dearer there */
#define DISPATCHING_SHARE 0.06   /* of the budget, at most */
#define CREW_DISPATCHING_SHARE 0.12

#define CONSENSUS_SHARE 0.15 /* of the budget, */
#define RULES_IN_IT 0.15     /* of which this share still goes to the rules */
#define RANDOM_TARGETS 4
#define TARGET_SHARES 0.01, 1 /* of the way from the bound to the best rule's value */
#define TARGET_FACTORS 0.6, 1.5
#define ROUNDS_PER_PLAN 20
#define ROUNDS_PER_TARGET 120

int pa_has_opened(const pa_planner *self)
{
    double work = DISPATCHING_WORK * self->shop->mode_count;
    if (PA_SUITS_CONSENSUS(self->shop))
        return self->spent >= CONSENSUS_SHARE * self->budget;
    if (self->shop->needs)
        return self->spent >=
               PA_MIN(CREW_DISPATCHING * work, CREW_DISPATCHING_SHARE * self->budget);
    return self->spent >= PA_MIN(work, DISPATCHING_SHARE * self->budget);
}

static void try_rule(pa_planner *self)
{
    pa_dispatch_rule rule = ++self->rules <= RANDOM_RULES
                                ? pa_draw_rule(&self->search, self->shop)
                                : pa_vary_rule(&self->search, self->shop, self->rule);
    pa_score score;
    pa_planner_spend(self, pa_dispatch_shop(&self->dispatcher, rule));
    score = pa_planner_offer(self);
    if (pa_is_better(self->shop, score, self->rule_score)) {
        self->rule = rule;
        self->rule_score = score;
    }
    if (self->rules == 1 && PA_IS_MINIMAX(self->shop)) {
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
    return bound + (self->rule_score.first - bound) * pa_between(&self->search, TARGET_SHARES);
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

void pa_opening_step(pa_planner *self)
{
    int has_rules = self->rules > 0 && self->spent >= RULES_IN_IT * CONSENSUS_SHARE * self->budget;
    if (PA_SUITS_CONSENSUS(self->shop) && has_rules &&
        self->search.progress.lower_bound > -HUGE_VAL)
        seek_consensus(self);
    else
        try_rule(self);
}
