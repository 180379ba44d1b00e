/* The search for a dispatching rule's settings. */
#include "planner.h"

void pa_keep_better_rule(pa_planner *self, pa_tuning *tuning, pa_dispatch_rule rule)
{
    pa_score score = pa_planner_offer(self);
    if (pa_is_better(self->shop, score, tuning->score)) {
        tuning->rule = rule;
        tuning->score = score;
    }
}

void pa_try_rule(pa_planner *self, pa_tuning *tuning, pa_dispatch_rule rule)
{
    double work = pa_dispatch_shop(&self->dispatcher, rule);
    tuning->tries++;
    tuning->work += work;
    pa_planner_spend(self, work);
    pa_keep_better_rule(self, tuning, rule);
}

void pa_try_variant(pa_planner *self, pa_tuning *tuning)
{
    pa_try_rule(self, tuning, pa_vary_rule(&self->search, self->shop, tuning->rule));
}
