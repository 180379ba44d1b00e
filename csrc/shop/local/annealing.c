/* The annealer's costs, temperatures and tiles. */
#include "annealing.h"

#include <math.h>

#define GOLDEN_RATIO 0.6180339887498949

void pa_shop_annealer_init(pa_shop_annealer *self, pyaco_search *search, pa_layout *layout)
{
    int k;
    self->last_best = -HUGE_VAL;
    pa_trial_init(&self->trial, &search->pool, layout);
    pa_move_drawer_init(&self->drawer, &self->trial, search);
    for (k = 0; k < PA_ALLOWANCES; k++)
        self->allowances[k] = -log((k + 0.5) / PA_ALLOWANCES);
}

static double between_heats(double hottest, double coldest, double heat)
{
    return coldest * pow(hottest / coldest, heat);
}

/* Each of these sets a cost, and returns the temperature. */

/* The more orders are late, the more a move costs, and the higher the ridges are between good
 * plans. But a plan that melts needs time to set again, so a search with little work to spend stays
 * cool. */
static double lessen_tardiness(pa_shop_annealer *self, double heat, double best)
{
    const pyaco_shop *shop = self->trial.layout->shop;
    double steps = shop->step_count;
    double burden = LEAST_BURDEN + best / shop->mean_weight / shop->mean_time / steps;
    double hottest = TARDINESS_HOTTEST * pow(burden / USUAL_BURDEN, BURDEN_POWER) *
                     pow(self->budget / steps / steps / USUAL_WORK, WORK_POWER);
    hottest = PA_MIN(hottest, MOST_HEAT);
    self->trial.cost.slope = 1 / shop->mean_weight;
    self->trial.cost.changeover = TARDINESS_CHANGEOVER;
    if (shop->needs)
        return CREW_HEAT * between_heats(hottest, CREW_COLDEST * sqrt(hottest), heat);
    return between_heats(hottest, TARDINESS_COLDEST * sqrt(hottest), heat);
}

static double lessen_worst(pa_shop_annealer *self, double heat, double best)
{
    const pyaco_shop *shop = self->trial.layout->shop;
    pa_cost *cost = &self->trial.cost;
    self->stride = STRIDE_MEMORY * self->stride + PA_MAX(self->last_best - best, 0);
    self->last_best = best;
    cost->target = best - 1 - floor(MINIMAX_LEAP * shop->mean_time * heat + self->stride);
    cost->excess = 1;
    cost->changeover = MINIMAX_CHANGEOVER;
    return between_heats(MINIMAX_HOTTEST, MINIMAX_COLDEST, heat);
}

static double lessen_count(pa_cost *cost, const pyaco_shop *shop, double heat)
{
    cost->count = COUNT_STEP * shop->mean_time / shop->mean_weight;
    cost->reach = COUNT_REACH * shop->mean_time * heat;
    cost->count += (1 - COUNT_STEP) * (1 - heat) * shop->mean_time / shop->mean_weight;
    cost->ramp = (1 - COUNT_STEP) / COUNT_REACH / shop->mean_weight;
    cost->slope = COUNT_SLOPE * heat / shop->mean_weight;
    cost->changeover = COUNT_CHANGEOVER;
    return between_heats(COUNT_HOTTEST, COUNT_COLDEST, heat);
}

static double lessen_second(pa_shop_annealer *self, double heat, pa_score best)
{
    const pyaco_shop *shop = self->trial.layout->shop;
    pa_cost *cost = &self->trial.cost;
    /* While it is warm the first aim may give a little, which lets the search cross ridges. */
    double weight = between_heats(1, FIRST_AIM_WEIGHT * shop->mean_time, 1 - heat), temperature;
    if (shop->objective == PYACO_LATENESS) {
        temperature = lessen_count(cost, shop, heat);
        cost->target = best.first;
        cost->excess = weight;
    } else if (shop->objective == PYACO_LATE) {
        temperature = lessen_tardiness(self, heat, best.second);
        cost->count = FIRST_AIM_WEIGHT * weight * shop->mean_time * shop->order_count;
        cost->count /= shop->mean_weight;
    } else {
        temperature = between_heats(CHANGEOVERS_HOTTEST, CHANGEOVERS_COLDEST, heat) *
                      PA_MAX(shop->mean_changeover, 1) / shop->mean_time;
        cost->slope = weight / shop->mean_weight;
        cost->changeover = 1;
    }
    return temperature;
}

void pa_set_heat(pa_shop_annealer *self, pa_aim aim, double heat, pa_score best)
{
    static const pa_cost nothing = {0, 0, 0, 0, 0, 0, 0};
    const pyaco_shop *shop = self->trial.layout->shop;
    pa_cost *cost = &self->trial.cost;
    *cost = nothing;
    if (aim == PA_SECOND_AIM)
        self->temperature = lessen_second(self, heat, best);
    else if (PA_IS_MINIMAX(shop))
        self->temperature = lessen_worst(self, heat, best.first);
    else if (shop->objective == PYACO_LATE)
        self->temperature = lessen_count(cost, shop, heat);
    else
        self->temperature = lessen_tardiness(self, heat, best.first);
    self->temperature *= shop->mean_time;
}

int pa_tile_count(const pyaco_shop *shop, int members)
{
    int steps = shop->step_count - shop->front_count;
    int least = PA_MAX(TILE_STEPS_PER_MACHINE * shop->shared_machines, LEAST_TILED / 2);
    int usual = shop->needs ? CREW_TILE_STEPS : TILE_STEPS;
    if (steps / members < least)
        return 1;
    return members * PA_MAX(steps / members / PA_MAX(least, usual), 1);
}

static int tile_edge(const pyaco_shop *shop, int edge, int tiles, long round)
{
    double jitter = TILE_JITTER * (fmod(GOLDEN_RATIO * (double)round, 1) - 0.5);
    double share = edge == 0 ? 0 : edge == tiles ? 1 : (edge + jitter) / tiles;
    return shop->front_count + (int)(share * (shop->step_count - shop->front_count));
}

pa_window pa_tile(const pyaco_shop *shop, int tile, int tiles, long round)
{
    double share = shop->needs ? CREW_TILE_MARGIN : TILE_MARGIN;
    int margin = (int)(share * shop->step_count / tiles);
    pa_window window;
    window.first = tile_edge(shop, tile, tiles, round);
    window.last = tile_edge(shop, tile + 1, tiles, round);
    window.horizon = PA_MIN(window.last + margin, shop->step_count);
    return window;
}

double pa_survey_layout(pa_shop_annealer *self)
{
    const pyaco_shop *shop = self->trial.layout->shop;
    self->timed = shop->step_count;
    return pa_trial_survey(&self->trial, shop->front_count, shop->step_count);
}

double pa_true_cost(pa_shop_annealer *self)
{
    pa_window whole = pa_tile(self->trial.layout->shop, 0, 1, 0);
    pa_enter_window(self, whole);
    return pa_survey_layout(self);
}

void pa_enter_window(pa_shop_annealer *self, pa_window window)
{
    pa_layout *layout = self->trial.layout;
    if (layout->crew && self->timed < window.horizon) {
        pa_forget_rosters(layout, self->timed);
        pa_rewind_roster(layout, self->timed);
    }
    for (; self->timed < window.horizon; self->timed++, self->trial.work++)
        pa_time_slot(layout, self->timed);
    self->timed = window.horizon;
    self->trial.window = window;
}

double pa_draw_allowance(pa_shop_annealer *self)
{
    return self->temperature * self->allowances[pa_below(self->drawer.search, PA_ALLOWANCES)];
}

void pa_reward_move(pa_shop_annealer *self, double work, double gain)
{
    gain = PA_MIN(gain / self->temperature, MOST_REWARD);
    pa_reward(&self->drawer.roulette, self->drawer.kind, work, PA_MAX(gain, 0));
}

static void anneal_once(pa_shop_annealer *self)
{
    pa_trial *trial = &self->trial;
    double work = trial->work, change = 0;
    trial->work += PA_MOVE_DRAW_WORK;
    if (pa_draw_shop_move(&self->drawer))
        change = pa_try_move(trial, &self->drawer.move, pa_draw_allowance(self));
    pa_reward_move(self, trial->work - work, -change);
}

/* With needs, a sort changes who is served first. In a tile, it would do so behind the backs of the
 * other tiles. */
static int is_time_to_sort(const pa_shop_annealer *self)
{
    const pyaco_shop *shop = self->trial.layout->shop;
    const pa_window *window = &self->trial.window;
    int is_whole = window->first == shop->front_count && window->last == shop->step_count;
    if (shop->needs)
        return is_whole && self->batches % CREW_BATCHES_PER_SORT == 0;
    return self->batches % BATCHES_PER_SORT == 0;
}

double pa_begin_batch(pa_shop_annealer *self)
{
    pa_trial *trial = &self->trial;
    const pa_window *window = &trial->window;
    double work_per_slot = trial->layout->crew ? CREW_BATCH_WORK_PER_SLOT : BATCH_WORK_PER_SLOT;
    self->batches++;
    if (is_time_to_sort(self)) {
        pa_layout_sort(trial->layout, window->first, window->last);
        trial->work += 2 * (window->last - window->first);
    }
    pa_trial_survey(trial, window->first, window->horizon);
    return trial->work + LEAST_BATCH_WORK + work_per_slot * (window->horizon - window->first);
}

double pa_anneal_batch(pa_shop_annealer *self)
{
    double work = pa_begin_batch(self);
    while (self->trial.work < work)
        anneal_once(self);
    work = self->trial.work;
    self->trial.work = 0;
    return work;
}
