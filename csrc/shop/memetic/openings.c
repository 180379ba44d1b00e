/* The first plans: by dispatching rules, and then by prices for a sum, or by consensus for the
 * worst lateness of a large shop. Settings are drawn at random at first, and then near the best. */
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

#define PRICING_ROUNDS 110
#define PRICING_SHARE 0.25 /* of the budget, for those rounds. To keep to it, the buckets widen */
#define LEAST_BUCKETS 48
#define MOST_PRICED 30000       /* steps and lanes, each of which takes a few kB */
#define RIPE 0.4                /* from when on each round gives a plan, */
#define PRICED_PLANS_SHARE 0.15 /* as far as this share of the budget goes */
#define DISPATCHED_EVERY 4      /* rounds, in a shop whose plans can also be laid out */
#define KEY_SHARE 0.45 /* of a step's time: steps are laid out by a moment near their middles */

/* In work. */
static double dispatching_length(const pa_planner *self)
{
    double work = DISPATCHING_WORK * self->shop->mode_count;
    if (self->shop->needs)
        return PA_MIN(CREW_DISPATCHING * work, CREW_DISPATCHING_SHARE * self->budget);
    return PA_MIN(work, DISPATCHING_SHARE * self->budget);
}

static int affordable_buckets(const pa_planner *self)
{
    double buckets = PRICING_SHARE * self->budget / PRICING_ROUNDS / pa_bucket_work(self->shop);
    return (int)PA_MIN(buckets, PA_MOST_BUCKETS);
}

static int suits_pricing(const pa_planner *self)
{
    const pyaco_shop *shop = self->shop;
    return !PA_IS_MINIMAX(shop) && shop->step_count + PA_LANE_COUNT(shop) <= MOST_PRICED &&
           affordable_buckets(self) >= LEAST_BUCKETS;
}

int pa_has_opened(const pa_planner *self)
{
    if (PA_SUITS_CONSENSUS(self->shop))
        return self->spent >= CONSENSUS_SHARE * self->budget;
    if (self->pricing.shop)
        return self->pricing.rounds >= PRICING_ROUNDS;
    return self->spent >= dispatching_length(self) && !suits_pricing(self);
}

static void keep_better_rule(pa_planner *self, pa_tuning *tuning, pa_dispatch_rule rule)
{
    pa_score score = pa_planner_offer(self);
    if (pa_is_better(self->shop, score, tuning->score)) {
        tuning->rule = rule;
        tuning->score = score;
    }
}

static void try_rule(pa_planner *self, pa_tuning *tuning, pa_dispatch_rule rule)
{
    double work = pa_dispatch_shop(&self->dispatcher, rule);
    tuning->tries++;
    tuning->work += work;
    pa_planner_spend(self, work);
    keep_better_rule(self, tuning, rule);
}

static void try_variant(pa_planner *self, pa_tuning *tuning)
{
    try_rule(self, tuning, pa_vary_rule(&self->search, self->shop, tuning->rule));
}

static void tune_rule(pa_planner *self)
{
    if (self->unpriced.tries < RANDOM_RULES)
        try_rule(self, &self->unpriced, pa_draw_rule(&self->search, self->shop));
    else
        try_variant(self, &self->unpriced);
    if (self->unpriced.tries == 1 && PA_IS_MINIMAX(self->shop)) {
        pa_spread(&self->breeder, self->score.first);
        pa_planner_spend(self, pa_lay_out(&self->layout, self->breeder.modes));
        pa_planner_offer(self);
    }
}

static void begin_pricing(pa_planner *self)
{
    pa_layout_load(&self->layout, self->search.best);
    pa_pricing_init(&self->pricing, &self->search, &self->layout, affordable_buckets(self));
    self->priced.rule = self->unpriced.rule;
    self->priced.rule.starts = self->pricing.starts;
    self->priced.score.first = self->priced.score.second = HUGE_VAL;
}

/* Unlike dispatching, this lets a machine wait. But it chooses neither machines nor units well. */
static void lay_out_by_prices(pa_planner *self)
{
    const pa_pricing *pricing = &self->pricing;
    int step;
    for (step = 0; step < self->shop->step_count; step++)
        self->layout.keys[step] =
            pricing->starts[step] + KEY_SHARE * self->shop->modes[pricing->modes[step]].time;
    pa_planner_spend(self, pa_lay_out(&self->layout, pricing->modes));
    keep_better_rule(self, &self->priced, self->priced.rule);
}

void pa_plan_by_prices(pa_planner *self, double ripeness)
{
    const pyaco_shop *shop = self->shop;
    pa_planner_spend(self, pa_pricing_round(&self->pricing, ripeness));
    if (shop->needs || shop->mode_count > shop->step_count ||
        self->pricing.rounds % DISPATCHED_EVERY == 0)
        try_variant(self, &self->priced);
    else
        lay_out_by_prices(self);
}

static void ripen_prices(pa_planner *self)
{
    double ripeness = PA_MIN((double)self->pricing.rounds / PRICING_ROUNDS, 1);
    if (self->priced.work > (ripeness - RIPE) / (1 - RIPE) * PRICED_PLANS_SHARE * self->budget)
        pa_planner_spend(self, pa_pricing_round(&self->pricing, ripeness));
    else
        pa_plan_by_prices(self, ripeness);
}

int pa_does_pricing_pay(const pa_planner *self)
{
    return self->priced.tries > 0 &&
           pa_is_better(self->shop, self->priced.score, self->unpriced.score);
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

void pa_opening_step(pa_planner *self)
{
    if (is_time_for_consensus(self))
        seek_consensus(self);
    else if (self->pricing.shop)
        ripen_prices(self);
    else if (self->spent >= dispatching_length(self) && suits_pricing(self))
        begin_pricing(self);
    else
        tune_rule(self);
}
