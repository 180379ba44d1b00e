/* Going through a run, by one of the local searches. */
#include <math.h>

#include "planner.h"

static void keep_if_better(pa_planner *self)
{
    pa_score score = pa_planner_offer(self);
    if (pa_is_better(self->shop, score, self->run.score)) {
        self->run.score = score;
        pa_layout_read(&self->layout, self->run.sequence);
    }
}

/* After a move to a plan of that value. */
static void count_stall(pa_planner *self, int has_moved, double value, double stall)
{
    pa_run *run = &self->run;
    if (pa_is_below(self->shop, value, run->score.first)) {
        run->stalled = 0;
        keep_if_better(self);
        pa_planner_spend(self, OFFER_WORK * self->shop->step_count);
    }
    if (!has_moved || ++run->stalled > run->patience * stall)
        pa_end_run(self);
}

static void move_by_tabu(pa_planner *self)
{
    pa_shop_tabu *tabu = &self->tabu;
    double steps = self->shop->step_count;
    int has_moved = pa_shop_tabu_move(tabu, self->run.score.first);
    pa_planner_spend(self, tabu->work + 1);
    tabu->work = 0;
    count_stall(
        self, has_moved, tabu->value,
        PA_MIN(TABU_STALL_PER_STEP * steps, PA_MAX(MOST_TABU_STALL, LARGE_TABU_STALL * steps)));
}

/* Its plans are no plans of the shop, so the run keeps its best to itself. */
static void move_by_relaxed_tabu(pa_planner *self)
{
    pa_run *run = &self->run;
    int has_moved = pa_shop_tabu_move(&self->tabu, run->score.first);
    double stall = run->patience * TABU_STALL_PER_STEP * self->shop->step_count;
    pa_planner_spend(self, self->tabu.work + 1);
    self->tabu.work = 0;
    if (self->tabu.value < run->score.first) {
        run->stalled = 0;
        run->score.first = self->tabu.value;
        pa_layout_read(&self->relaxed, run->sequence);
    }
    if (!has_moved || ++run->stalled > stall ||
        self->spent - run->begin > MOST_RELAXED_SHARE * (pa_phase_end(self) - run->begin))
        pa_staff_run(self);
}

static void move_by_swaps(pa_planner *self)
{
    pa_swapper *swapper = &self->swapper;
    int has_moved = pa_swap_critical(swapper, SWAP_TEMPERATURE * self->shop->mean_time);
    pa_planner_spend(self, swapper->work + 1);
    swapper->work = 0;
    count_stall(self, has_moved, swapper->value, SWAP_STALL_PER_STEP * self->shop->step_count);
}

/* Returns what is left of the cooling, from 1 down to 0. */
static double set_heat(pa_planner *self)
{
    const pa_run *run = &self->run;
    double length = PA_MIN(run->length, pa_phase_end(self) - run->cooling_begin);
    double left = length > 0 ? PA_MAX(1 - (self->spent - run->cooling_begin) / length, 0) : 0;
    pa_aim aim = self->phase == PA_LESSENING ? PA_FIRST_AIM : PA_SECOND_AIM;
    self->annealer.budget = self->budget * (self->tiles > 1 ? self->options.members : 1);
    pa_set_heat(&self->annealer, aim, run->heat * left, self->score);
    return left;
}

static void anneal_whole(pa_planner *self)
{
    double left = set_heat(self);
    if (self->tile < 0) {
        self->tile = 0;
        pa_survey_layout(&self->annealer);
        pa_enter_window(&self->annealer, pa_tile(self->shop, 0, 1, 0));
    }
    pa_planner_spend(self, pa_anneal_batch(&self->annealer) + self->shop->order_count / 2);
    keep_if_better(self);
    if (left == 0)
        pa_end_run(self);
}

/* Over a round, a member goes through its own tiles from early to late. */
static void anneal_tiles(pa_planner *self)
{
    int members = self->options.members, own = self->tiles / members;
    int turn = (int)(own * (self->spent - self->round_begin) / self->round_length);
    int tile = PA_MIN(turn, own - 1) * members + self->options.member;
    if (self->tile < 0) {
        set_heat(self);
        self->run.cost = pa_survey_layout(&self->annealer);
    }
    if (self->tile != tile) {
        self->tile = tile;
        pa_enter_window(&self->annealer,
                        pa_tile(self->shop, tile, self->tiles, self->search.progress.iterations));
    }
    pa_planner_spend(self, pa_anneal_batch(&self->annealer));
}

void pa_run_step(pa_planner *self)
{
    if (!self->run.is_on)
        pa_start_run(self);
    else if (self->run.by == PA_BY_TABU)
        move_by_tabu(self);
    else if (self->run.by == PA_BY_RELAXED_TABU)
        move_by_relaxed_tabu(self);
    else if (self->run.by == PA_BY_SWAPS)
        move_by_swaps(self);
    else if (self->tiles > 1)
        anneal_tiles(self);
    else
        anneal_whole(self);
}
