/* A shop's search: its budget, its phases and its team. */
#include "planner.h"

#include <math.h>

#include "../timing/step.h"

static void begin_phase(pa_planner *self, pa_phase phase)
{
    self->phase = phase;
    self->phase_begin = self->spent;
    self->run.is_on = 0;
}

/* Between rounds. A team's members have the same figures by now, and so decide alike. */
static void review(pa_planner *self, int have_all_opened)
{
    pyaco_progress *progress = &self->search.progress;
    int is_proved = !pa_is_below(self->shop, progress->lower_bound, progress->best);
    int is_over = self->spent >= pa_phase_end(self);
    if (is_proved)
        progress->lower_bound = progress->best;
    if (self->phase != PA_POLISHING && (is_proved || is_over)) {
        begin_phase(self, PA_POLISHING);
        self->is_hurried = is_proved;
        is_over = self->spent >= self->budget;
    } else if (self->phase == PA_OPENING && have_all_opened) {
        begin_phase(self, PA_LESSENING);
    }
    if (self->phase == PA_POLISHING && (is_over || self->score.second == 0))
        progress->state = is_proved ? PYACO_OPTIMAL : PYACO_COMPLETED;
    self->round_begin = self->spent;
}

static void adopt_best(pa_planner *self, const pa_planner *other)
{
    pyaco_progress *progress = &self->search.progress;
    progress->lower_bound = PA_MAX(progress->lower_bound, other->search.progress.lower_bound);
    self->listing.value = PA_MIN(self->listing.value, other->listing.value);
    if (pa_is_better(self->shop, other->score, self->score)) {
        self->score = other->score;
        progress->best = other->score.first;
        pa_copy_sequence(self->search.best, other->search.best, self->shop->step_count);
    }
}

static void share_elites(pa_planner *const *team, int members, int giver)
{
    pa_elites *elites = &team[giver]->elites;
    pa_elite *elite;
    int k;
    for (elite = elites->members; elite < elites->members + elites->count; elite++) {
        for (k = 0; k < members && elite->is_new; k++)
            if (k != giver)
                pa_elites_share(&team[k]->elites, elite);
        elite->is_new = 0;
    }
}

static void confer(pa_planner *const *team, int members)
{
    pa_planner *leader = team[0];
    int have_all_opened = 1, k;
    for (k = 0; k < members && PA_IS_TILED(team[k]);)
        k++;
    if (k == members)
        pa_join_tiles(team, members);
    for (k = 0; k < members; k++) {
        adopt_best(leader, team[k]);
        share_elites(team, members, k);
        have_all_opened = have_all_opened && pa_has_opened(team[k]);
    }
    for (k = members - 1; k >= 0; k--) {
        adopt_best(team[k], leader);
        team[k]->score = leader->score;
        pa_copy_sequence(team[k]->search.best, leader->search.best, leader->shop->step_count);
        team[k]->spent = leader->spent;
        team[k]->budget = leader->budget;
        review(team[k], have_all_opened);
    }
}

static void end_round(pa_planner *self)
{
    self->search.progress.iterations++;
    self->search.progress.iteration_best = self->search.progress.best;
    self->round_begin = self->spent;
    if (self->options.members == 1)
        confer(&self, 1);
}

static void planner_step(pyaco_search *search)
{
    pa_planner *self = (pa_planner *)search;
    if (pa_is_time_for_bound(self))
        pa_raise_bound(self);
    else if (self->phase == PA_OPENING)
        pa_opening_step(self);
    else
        pa_run_step(self);
    if (self->spent - self->round_begin >= self->round_length)
        end_round(self);
}

static void set_up_planner(pa_planner *self, const int *initial)
{
    const pyaco_shop *shop = self->shop;
    pyaco_search *search = &self->search;
    search->best = PA_TAKE(&search->pool, shop->step_count, int);
    self->run.sequence = PA_TAKE(&search->pool, shop->step_count, int);
    pa_layout_init(&self->layout, &search->pool, shop);
    pa_shop_dispatcher_init(&self->dispatcher, &search->pool, &self->layout);
    pa_shop_annealer_init(&self->annealer, search, &self->layout);
    pa_elites_init(&self->elites, search, &self->layout);
    pa_breeder_init(&self->breeder, &self->elites);
    pa_prepare_runs(self);
    if (PA_SUITS_TABU(shop) && shop->needs)
        pa_layout_init_relaxed(&self->relaxed, &search->pool, shop);
    if (PA_SUITS_TABU(shop))
        pa_shop_tabu_init(&self->tabu, search, shop->needs ? &self->relaxed : &self->layout);
    if (PA_SUITS_CONSENSUS(shop))
        pa_consensus_init(&self->consensus, &search->pool, &self->layout);
    if (!search->pool.failed)
        self->is_line = pa_greedy_init(&self->greedy, search, &self->layout);
    if (PA_SUITS_SWAPS(shop))
        pa_swapper_init(&self->swapper, search, &self->layout);
    self->bounding = self->options.member == 0 ? PA_REFUTING : PA_BOUNDED;
    if (self->bounding == PA_REFUTING)
        pa_bounds_init(&self->bounds, &search->pool, shop);
    if (search->pool.failed)
        return;
    search->progress.lower_bound = self->options.lower_bound;
    if (self->bounding == PA_REFUTING)
        search->progress.lower_bound = PA_MAX(self->bounds.value, self->options.lower_bound);
    self->budget = pa_work_for(shop, self->options.effort);
    self->round_length = PA_MIN(ROUND_WORK, pa_work_for(shop, 1) / LEAST_ROUNDS);
    self->round_length = PA_MAX(self->round_length, ROUND_WORK_PER_STEP * shop->step_count);
    self->tiles = pa_tile_count(shop, self->options.members);
    self->score.first = self->score.second = self->listing.value = HUGE_VAL;
    if (initial) {
        pa_layout_load(&self->layout, initial);
        pa_planner_offer(self);
    }
    pa_dispatch_shop(&self->dispatcher, self->unpriced.rule = pa_usual_rule());
    self->unpriced.score = pa_planner_offer(self);
    search->progress.iteration_best = search->progress.best;
    if (shop->front_count == shop->step_count) {
        int keeps_pins = pa_layout_penalty(&self->layout) == 0; /* which is no part of a bound */
        if (keeps_pins)
            search->progress.lower_bound = search->progress.best;
        search->progress.state = keeps_pins ? PYACO_OPTIMAL : PYACO_COMPLETED;
    }
}

pyaco_error pyaco_shop_search_create(const pyaco_shop *shop, const pyaco_shop_options *options,
                                     const int *initial, pyaco_random random, pyaco_search **out)
{
    pa_planner *self;
    pyaco_error error;
    if (!out)
        return PYACO_INVALID;
    *out = NULL;
    if (!shop || !options || !random.next || !(options->effort > 0) ||
        !(options->lower_bound < HUGE_VAL) || !PA_WITHIN(options->members, 1, MOST_MEMBERS) ||
        !PA_WITHIN(options->member, 0, options->members - 1))
        return PYACO_INVALID;
    if (initial && (error = pa_check_modes(shop, initial, shop->step_count)) != PYACO_OK)
        return error;
    if ((self = (pa_planner *)pa_search_new(sizeof *self, planner_step, &random)) == NULL)
        return PYACO_NO_MEMORY;
    self->shop = shop;
    self->options = *options;
    set_up_planner(self, initial);
    return pa_search_deliver(&self->search, out);
}

pyaco_error pyaco_shop_pace(pyaco_search *search, double share)
{
    pa_planner *self = (pa_planner *)search;
    if (!search || search->step != planner_step || !(share > 0))
        return PYACO_INVALID;
    if (self->spent > 0)
        self->budget = self->spent / share;
    return PYACO_OK;
}

pyaco_error pyaco_shop_confer(pyaco_search *const *searches, int members)
{
    pa_planner *team[MOST_MEMBERS];
    int k;
    if (!searches || !PA_WITHIN(members, 1, MOST_MEMBERS))
        return PYACO_INVALID;
    for (k = 0; k < members; k++) {
        team[k] = (pa_planner *)searches[k];
        if (!searches[k] || searches[k]->step != planner_step || team[k]->shop != team[0]->shop ||
            team[k]->options.member != k || team[k]->options.members != members ||
            team[k]->spent != team[k]->round_begin ||
            searches[k]->progress.iterations != searches[0]->progress.iterations)
            return PYACO_INVALID;
    }
    if (members > 1)
        confer(team, members);
    for (k = 0; k < members; k++)
        if (searches[k]->pool.failed)
            return PYACO_NO_MEMORY;
    return PYACO_OK;
}
