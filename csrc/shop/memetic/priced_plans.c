/* Plans from the pricing: while its prices ripen in the opening, and for fresh runs later. */
#include <math.h>

#include "planner.h"

static int affordable_buckets(const pa_planner *self)
{
    double buckets = PRICING_SHARE * self->budget / PA_PRICING_ROUNDS / pa_bucket_work(self->shop);
    return (int)PA_MIN(buckets, PA_MOST_BUCKETS);
}

/* On one machine a single move gives an order up, so prices would only cost time. They do not see
 * that the steps of a load share their time. */
int pa_suits_pricing(const pa_planner *self)
{
    const pyaco_shop *shop = self->shop;
    return !PA_IS_MINIMAX(shop) && shop->machine_count > 1 && !PA_HAS_LOADS(shop) &&
           shop->step_count + PA_LANE_COUNT(shop) <= MOST_PRICED &&
           affordable_buckets(self) >= LEAST_BUCKETS;
}

void pa_begin_pricing(pa_planner *self)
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
    pa_keep_better_rule(self, &self->priced, self->priced.rule);
}

void pa_plan_by_prices(pa_planner *self, double ripeness)
{
    const pyaco_shop *shop = self->shop;
    pa_planner_spend(self, pa_pricing_round(&self->pricing, ripeness));
    if (shop->needs || shop->mode_count > shop->step_count ||
        self->pricing.rounds % DISPATCHED_EVERY == 0)
        pa_try_variant(self, &self->priced);
    else
        lay_out_by_prices(self);
}

void pa_ripen_prices(pa_planner *self)
{
    double ripeness = PA_MIN((double)self->pricing.rounds / PA_PRICING_ROUNDS, 1);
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
