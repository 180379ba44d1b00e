/* Where each run starts, which local search it takes, how long it lasts, and what it leaves. */
#include <math.h>

#include "planner.h"

/* A kind of run is a way of breeding and one of these. */
static const struct {
    double patience, heat;
} depths[] = {{1, 0.05}, {4, 0.2}, {16, 0.5}};

#define DEPTHS ((int)(sizeof depths / sizeof *depths))
#define FRESH_DEPTH 1

void pa_prepare_runs(pa_planner *self)
{
    int kind;
    for (kind = 0; kind < PA_BREEDINGS * DEPTHS; kind++)
        self->roulette.kinds[kind].is_possible = 1;
    pa_roulette_init(&self->roulette, RUNS_PER_SHARING, RUNS_GREED);
}

static pa_local_search choose_search(const pa_planner *self)
{
    const pyaco_shop *shop = self->shop;
    int is_small = shop->step_count - shop->front_count <= SMALL_SHOP;
    if (self->phase != PA_LESSENING || (is_small && self->runs % 2))
        return PA_BY_ANNEALING;
    if (PA_SUITS_TABU(shop))
        return shop->needs ? PA_BY_RELAXED_TABU : PA_BY_TABU;
    return PA_SUITS_SWAPS(shop) ? PA_BY_SWAPS : PA_BY_ANNEALING;
}

static void start_afresh(pa_planner *self)
{
    if (pa_does_pricing_pay(self)) {
        pa_plan_by_prices(self, pa_between(&self->search, FRESH_RIPENESSES));
        self->run.heat = PRICED_HEAT;
    } else {
        pa_dispatch_rule rule = pa_draw_rule(&self->search, self->shop);
        pa_planner_spend(self, pa_dispatch_shop(&self->dispatcher, rule));
        self->run.heat = pa_between(&self->search, FRESH_HEATS);
    }
}

static void start_from_elites(pa_planner *self)
{
    pa_run *run = &self->run;
    run->kind = pa_spin(&self->roulette, &self->search);
    run->patience = depths[run->kind % DEPTHS].patience;
    run->heat = depths[run->kind % DEPTHS].heat;
    pa_planner_spend(self, pa_breed(&self->breeder, (pa_breeding)(run->kind / DEPTHS)));
}

/* `left` is the share of the breeding that is yet to come. */
static int is_time_for_fresh_start(pa_planner *self, double left)
{
    const pa_elites *elites = &self->elites;
    if (elites->count < 2 || (1 - left < FRESH_SHARE && elites->count < elites->room))
        return 1;
    return pa_does_pricing_pay(self) && PA_UNIFORM(&self->search) < PRICED_SHARE;
}

static void load_start(pa_planner *self)
{
    pa_elites *elites = &self->elites;
    double left, end = pa_phase_end(self);
    if (self->runs <= 1)
        self->breeding_begin = self->spent;
    left = (end - self->spent) / (end - self->breeding_begin);
    left = left > 0 ? PA_MIN(left, 1) : 0;
    elites->spacing = SPACING * left;
    pa_elites_narrow(elites, LEAST_ELITES + (int)((PA_MOST_ELITES - LEAST_ELITES) * left));
    pa_planner_spend(self, LOADING_WORK * self->shop->step_count);
    if (self->runs == 0 && self->phase == PA_LESSENING && pa_does_pricing_pay(self))
        self->run.heat = FIRST_PRICED_HEAT;
    if (self->runs == 0 && self->phase == PA_LESSENING && self->listing.value <= self->score.first)
        self->run.heat = FIRST_LISTED_HEAT;
    if (self->runs == 0 || self->phase == PA_POLISHING)
        pa_layout_load(&self->layout, self->search.best);
    else if (is_time_for_fresh_start(self, left))
        start_afresh(self);
    else
        start_from_elites(self);
}

static double least_coolings(const pyaco_shop *shop)
{
    if (!shop->needs)
        return shop->machine_count > 1 ? LEAST_COOLINGS : LEAST_LONE_COOLINGS;
    return PA_SUITS_TABU(shop) ? LEAST_STAFFINGS : LEAST_CREW_COOLINGS;
}

static double cooling_length(const pa_planner *self)
{
    double steps = self->shop->step_count - self->shop->front_count;
    double brief = COOLING_WORK * steps * steps, length = self->run.patience * brief;
    double end = pa_phase_end(self), phase = end - self->phase_begin;
    double least = least_coolings(self->shop);
    if (self->runs == 0 && self->shop->machine_count > 1)
        length = PA_MAX(length, FIRST_COOLING_SHARE * phase);
    else if (self->run.kind < 0) /* the team fills the elites in the share that it has for that */
        length = PA_MAX(length, FRESH_SHARE * (end - self->breeding_begin) * self->options.members /
                                    PA_MOST_ELITES);
    if (self->tiles > 1 || least * brief > phase || 2 * length > end - self->spent)
        return HUGE_VAL;
    return length;
}

static void relax_run(pa_planner *self)
{
    pa_layout_load(&self->relaxed, self->run.sequence);
    pa_shop_tabu_start(&self->tabu);
    self->run.score.first = self->tabu.value;
}

void pa_start_run(pa_planner *self)
{
    pa_run *run = &self->run;
    run->is_on = 1;
    run->by = choose_search(self);
    run->kind = -1;
    run->patience = depths[FRESH_DEPTH].patience;
    run->heat = 1;
    run->begin = run->cooling_begin = self->spent;
    run->stalled = 0;
    load_start(self);
    run->length = cooling_length(self);
    run->score = pa_planner_offer(self);
    pa_layout_read(&self->layout, run->sequence);
    self->runs++;
    self->tile = -1;
    if (run->by == PA_BY_TABU)
        pa_shop_tabu_start(&self->tabu);
    else if (run->by == PA_BY_SWAPS)
        pa_swapper_start(&self->swapper);
    else if (run->by == PA_BY_RELAXED_TABU)
        relax_run(self);
}

void pa_staff_run(pa_planner *self)
{
    pa_run *run = &self->run;
    int step;
    pa_layout_load(&self->relaxed, run->sequence);
    pa_shop_tabu_start(&self->tabu);
    /* The units go by the middle between each step's earliest start and its latest. */
    for (step = 0; step < self->shop->step_count; step++) {
        const pa_node *node = self->relaxed.nodes + step;
        self->breeder.modes[step] = node->mode_index;
        self->layout.keys[step] = node->end - node->mode.time - self->tabu.tails[step];
    }
    pa_planner_spend(self, pa_lay_out(&self->layout, self->breeder.modes));
    run->by = PA_BY_ANNEALING;
    run->heat = PA_MIN(run->heat, STAFFING_HEAT);
    run->cooling_begin = self->spent;
    run->length = cooling_length(self);
    run->score = pa_planner_offer(self);
    pa_layout_read(&self->layout, run->sequence);
}

void pa_end_run(pa_planner *self)
{
    pa_run *run = &self->run;
    double rank;
    run->is_on = 0;
    pa_layout_load(&self->layout, run->sequence);
    if (self->phase != PA_LESSENING)
        return;
    rank = pa_elites_offer(&self->elites);
    if (run->kind >= 0)
        pa_reward(&self->roulette, run->kind, self->spent - run->begin, rank * rank);
}
