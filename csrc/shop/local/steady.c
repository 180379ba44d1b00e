/* Planning again: an annealing in which each step that leaves its previous place has a price.
 *
 * A step is kept if it is on its previous machine, and in the previous order with the other kept
 * steps there. Any other is changed, unless it is new. So sliding in time costs nothing. */
#include <math.h>

#include "annealing.h"

typedef struct {
    int mode;          /* in the previous plan, or -1 for a new step */
    int before, after; /* its neighbours on that machine, or -1 */
    int is_changed;
    double share; /* of the price */
} pa_home;

typedef struct {
    int step, was_changed;
} pa_mark;

typedef struct {
    pyaco_search search;
    const pyaco_shop *shop;
    pa_layout layout;
    pa_shop_annealer annealer;
    pa_home *homes;
    int *loose, loose_count; /* the new and the changed steps, as of the last batch */
    double changes;          /* the sum of their shares, likewise */
    double price;
    pa_aim aim;
    int prefers_first;
    double pull; /* towards a first machine, at first. Without it, the search only goes downhill */
    pa_score score; /* of the best */
    double priced;  /* its aim, with the price of its changes */
    double ceiling; /* of the first aim, while the second is sought */
    double budget, spent, round_end;
} pa_steady;

/* Where a step stands once the move is made. */
static double place_after(const pa_steady *self, int step)
{
    const pa_shop_move *move = &self->annealer.drawer.move;
    int k;
    for (k = 0; k < move->count; k++)
        if (move->placements[k].step == step)
            return move->placements[k].place;
    return self->layout.nodes[step].slot;
}

/* The nearest step on one side, in the previous plan, that is kept; or -1. */
static int kept_neighbour(const pa_steady *self, int step, int side)
{
    do
        step = side < 0 ? self->homes[step].before : self->homes[step].after;
    while (step >= 0 && self->homes[step].is_changed);
    return step;
}

static int is_at_home(const pa_steady *self, const pa_placement *placement)
{
    int before = kept_neighbour(self, placement->step, -1);
    int after = kept_neighbour(self, placement->step, 1);
    const pa_mode *modes = self->shop->modes;
    return modes[placement->mode].machine == modes[self->homes[placement->step].mode].machine &&
           (before < 0 || place_after(self, before) < placement->place) &&
           (after < 0 || place_after(self, after) > placement->place);
}

/* Marks the steps that the move would change, and returns how much that adds to the shares. */
static double mark_changes(pa_steady *self, pa_mark *before)
{
    const pa_shop_move *move = &self->annealer.drawer.move;
    double added = 0;
    int k;
    for (k = 0; k < move->count; k++) {
        pa_home *home = self->homes + move->placements[k].step;
        before[k].step = move->placements[k].step;
        before[k].was_changed = home->is_changed;
        added -= home->is_changed * home->share;
        home->is_changed = home->mode >= 0;
    }
    for (k = 0; k < move->count; k++) {
        pa_home *home = self->homes + move->placements[k].step;
        if (home->is_changed && is_at_home(self, move->placements + k))
            home->is_changed = 0;
        added += home->is_changed * home->share;
    }
    return added;
}

static int draw_homecoming(pa_steady *self, int step)
{
    int before = kept_neighbour(self, step, -1), after = kept_neighbour(self, step, 1);
    const pa_node *nodes = self->layout.nodes;
    int slot = nodes[step].slot;
    if (!self->homes[step].is_changed)
        return 0;
    if (before >= 0)
        slot = PA_MAX(slot, nodes[before].slot + 1);
    if (after >= 0)
        slot = PA_MIN(slot, nodes[after].slot);
    return pa_aim_shop_move(&self->annealer.drawer, step, self->homes[step].mode, slot - 0.5);
}

static int draw_steady_move(pa_steady *self)
{
    pa_move_drawer *drawer = &self->annealer.drawer;
    double chance = PA_UNIFORM(self);
    drawer->subject = -1;
    if (self->loose_count > 0 && (chance < LOOSE_SHARE || self->price == HUGE_VAL))
        drawer->subject = self->loose[pa_below(&self->search, self->loose_count)];
    if (drawer->subject >= 0 && chance < HOMECOMING_SHARE && self->changes > 0)
        return draw_homecoming(self, drawer->subject);
    return pa_draw_shop_move(drawer);
}

/* The price of a change in the annealer's cost, where an order of mean weight counts as one. */
static double cost_of_a_change(const pa_steady *self)
{
    const pyaco_shop *shop = self->shop;
    int is_first = self->aim == PA_FIRST_AIM;
    if (self->prefers_first)
        return PREFERENCE + self->pull * (1 - self->spent / self->budget);
    if (is_first ? PA_IS_MINIMAX(shop) : shop->objective == PYACO_TARDINESS)
        return self->price; /* the aim is a time */
    if (shop->objective == (is_first ? PYACO_LATE : PYACO_LATENESS))
        return self->price * shop->mean_time / shop->mean_weight; /* it is a weight */
    return self->price / shop->mean_weight;
}

static void try_steady_move(pa_steady *self)
{
    pa_shop_annealer *annealer = &self->annealer;
    pa_mark marks[PA_MOST_PLACEMENTS];
    double work = annealer->trial.work, gain = 0;
    annealer->trial.work += PA_MOVE_DRAW_WORK;
    if (draw_steady_move(self)) {
        double added = mark_changes(self, marks);
        double fee = added != 0 ? added * cost_of_a_change(self) : 0;
        double allowance = pa_draw_allowance(annealer) - fee, change = 0;
        int k;
        annealer->trial.was_kept = 0;
        if (fee < HUGE_VAL)
            change = pa_try_move(&annealer->trial, &annealer->drawer.move, allowance);
        if (annealer->trial.was_kept)
            gain = -(change + fee);
        for (k = 0; k < annealer->drawer.move.count && !annealer->trial.was_kept; k++)
            self->homes[marks[k].step].is_changed = marks[k].was_changed;
    }
    pa_reward_move(annealer, annealer->trial.work - work, gain);
}

/* A changed step may find itself in order again, once the steps that it passed have moved too. */
static void list_loose_steps(pa_steady *self)
{
    int slot;
    self->annealer.drawer.move.count = self->loose_count = 0;
    self->changes = 0;
    for (slot = self->shop->front_count; slot < self->shop->step_count; slot++) {
        pa_placement here;
        pa_home *home = self->homes + (here.step = self->layout.step_at[slot]);
        here.mode = self->layout.nodes[here.step].mode_index;
        here.place = slot;
        if (home->is_changed && is_at_home(self, &here))
            home->is_changed = 0;
        self->changes += home->is_changed * home->share;
        if (home->is_changed || home->mode < 0)
            self->loose[self->loose_count++] = here.step;
    }
}

static void offer_steady(pa_steady *self)
{
    pa_score score = pa_layout_score(&self->layout);
    double priced = self->aim == PA_FIRST_AIM ? score.first : score.second;
    priced += self->changes > 0 ? self->changes * self->price : 0;
    if (pa_is_below(self->shop, self->ceiling, score.first))
        return;
    if (priced < self->priced ||
        (priced == self->priced && pa_is_better(self->shop, score, self->score))) {
        self->score = score;
        self->priced = priced;
        self->search.progress.best = self->search.progress.iteration_best = score.first;
        pa_layout_read(&self->layout, self->search.best);
    }
}

static int cannot_gain(const pa_steady *self)
{
    if (self->prefers_first)
        return self->changes == 0 && self->priced == self->score.first;
    return self->priced <= (self->aim == PA_FIRST_AIM ? self->search.progress.lower_bound : 0);
}

/* For first machines it goes downhill or stays level, on the objective alone. */
static void set_cost_of_preference(pa_steady *self)
{
    pa_cost *cost = &self->annealer.trial.cost;
    self->annealer.temperature = PREFERENCE / PA_ALLOWANCES;
    cost->changeover = 0;
    cost->target = self->score.first;
    if (self->shop->objective == PYACO_LATENESS)
        cost->count = 1 / (self->shop->mean_weight * self->shop->order_count);
}

static void steady_step(pyaco_search *search)
{
    pa_steady *self = (pa_steady *)search;
    pa_trial *trial = &self->annealer.trial;
    pyaco_progress *progress = &search->progress;
    double heat = STEADY_HEAT * (1 - self->spent / self->budget), batch_end;
    int is_cold = self->prefers_first && self->pull == 0;
    pa_set_heat(&self->annealer, self->aim, is_cold ? 0 : heat, self->score);
    if (is_cold)
        set_cost_of_preference(self);
    batch_end = pa_begin_batch(&self->annealer);
    while (trial->work < batch_end)
        try_steady_move(self);
    list_loose_steps(self);
    offer_steady(self);
    self->spent += trial->work;
    PA_SPEND(self, trial->work * PA_SLOWNESS(trial->layout->shop));
    trial->work = 0;
    if (self->spent >= self->budget || cannot_gain(self))
        progress->state = PYACO_COMPLETED;
    if (self->spent >= self->round_end || progress->state != PYACO_RUNNING) {
        self->round_end = self->spent + STEADY_ROUND_WORK;
        progress->iterations++;
    }
}

/* False unless each is a mode of a step of its own. `last` is room for a step on each machine. */
static int find_homes(pa_steady *self, const pyaco_steadiness *steadiness, int *last)
{
    const pyaco_shop *shop = self->shop;
    int k;
    for (k = 0; k < shop->step_count; k++)
        self->homes[k].mode = self->homes[k].before = self->homes[k].after = -1;
    for (k = 0; k < shop->machine_count; k++)
        last[k] = -1;
    for (k = 0; k < steadiness->count; k++) {
        const pa_mode *mode;
        pa_home *home;
        if (!PA_WITHIN(steadiness->previous[k], 0, shop->mode_count - 1))
            return 0;
        mode = shop->modes + steadiness->previous[k];
        if ((home = self->homes + mode->step)->mode >= 0)
            return 0;
        if (self->layout.nodes[mode->step].slot < shop->front_count)
            continue;
        home->mode = steadiness->previous[k];
        home->is_changed = 1; /* until it is found in its place */
        if ((home->before = last[mode->machine]) >= 0)
            self->homes[home->before].after = mode->step;
        last[mode->machine] = mode->step;
    }
    return 1;
}

static void prefer_first_machines(pa_steady *self)
{
    int step;
    for (step = 0; step < self->shop->step_count; step++)
        if (self->homes[step].mode < 0 &&
            self->layout.nodes[step].slot >= self->shop->front_count) {
            self->homes[step].mode = self->shop->first_mode[step];
            self->homes[step].is_changed = 1;
        }
    self->prefers_first = 1;
    self->pull = self->price;
    self->price = PREFERENCE / self->shop->step_count;
    self->ceiling = self->score.first;
}

/* False unless each is above 0. */
static int take_shares(pa_steady *self, const double *shares)
{
    int step;
    for (step = 0; step < self->shop->step_count; step++) {
        self->homes[step].share = shares ? shares[step] : 1;
        if (!(self->homes[step].share > 0 && self->homes[step].share < HUGE_VAL))
            return 0;
    }
    return 1;
}

pyaco_error pyaco_shop_steady_create(const pyaco_shop *shop, const pyaco_steadiness *steadiness,
                                     const int *initial, pyaco_random random, pyaco_search **out)
{
    static const pyaco_steady_terms usual = {0, NULL, 0};
    return pyaco_shop_steady_create_with_terms(shop, steadiness, &usual, initial, random, out);
}

pyaco_error pyaco_shop_steady_create_with_terms(const pyaco_shop *shop,
                                                const pyaco_steadiness *steadiness,
                                                const pyaco_steady_terms *terms, const int *initial,
                                                pyaco_random random, pyaco_search **out)
{
    pa_steady *self;
    pyaco_error error;
    double steps;
    int *last;
    if (!out)
        return PYACO_INVALID;
    *out = NULL;
    if (!shop || !steadiness || !terms || !random.next || !(steadiness->effort > 0) ||
        !(steadiness->price >= 0) || !(steadiness->lower_bound < HUGE_VAL) ||
        !PA_WITHIN(steadiness->count, 0, steadiness->previous ? shop->step_count : 0))
        return PYACO_INVALID;
    if ((error = pa_check_modes(shop, initial, shop->step_count)) != PYACO_OK)
        return error;
    if ((self = (pa_steady *)pa_search_new(sizeof *self, steady_step, &random)) == NULL)
        return PYACO_NO_MEMORY;
    self->shop = shop;
    self->search.best = PA_TAKE(&self->search.pool, shop->step_count, int);
    self->homes = PA_TAKE(&self->search.pool, shop->step_count, pa_home);
    self->loose = PA_TAKE(&self->search.pool, shop->step_count, int);
    last = PA_TAKE(&self->search.pool, shop->machine_count, int);
    pa_layout_init(&self->layout, &self->search.pool, shop);
    pa_shop_annealer_init(&self->annealer, &self->search, &self->layout);
    if (self->search.pool.failed)
        return pa_search_deliver(&self->search, out);

    pa_layout_load(&self->layout, initial);
    if (!find_homes(self, steadiness, last) || !take_shares(self, terms->shares)) {
        pyaco_free(&self->search);
        return PYACO_INVALID;
    }
    steps = shop->step_count - shop->front_count;
    self->price = steadiness->price;
    self->budget = PA_MIN(STEADY_WORK_PER_EFFORT * steadiness->effort,
                          STEADY_WORK_PER_SQUARED_STEP * steps * steps);
    self->annealer.budget = self->budget;
    self->search.progress.lower_bound = steadiness->lower_bound;
    self->aim = terms->seeks_second_aim && !terms->prefers_first ? PA_SECOND_AIM : PA_FIRST_AIM;
    self->score = pa_layout_score(&self->layout);
    self->ceiling = self->aim == PA_SECOND_AIM ? self->score.first : HUGE_VAL;
    if (terms->prefers_first)
        prefer_first_machines(self);
    self->priced = HUGE_VAL;
    pa_layout_read(&self->layout, self->search.best);
    self->search.progress.best = self->score.first;
    list_loose_steps(self);
    offer_steady(self);
    pa_survey_layout(&self->annealer);
    pa_enter_window(&self->annealer, pa_tile(shop, 0, 1, 0));
    if (steps == 0 || cannot_gain(self))
        self->search.progress.state = PYACO_COMPLETED;
    return pa_search_deliver(&self->search, out);
}
