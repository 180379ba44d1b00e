/* One run of local search after another: where each starts, how long it lasts, and what it leaves.
 */
#include <math.h>

#include "planner.h"

#define FRESH_SHARE 0.25 /* of the phase, in which runs start from dispatched plans */
#define LEAST_ELITES 3
#define SPACING 0.15 /* between elites at the start. It narrows to nothing by the end */

#define MOST_STALL 12000
#define STALL_PER_STEP 30
#define SMALL_SHOP 40 /* steps: so few moves are critical that every other run anneals instead */

/* A cooling takes this much work for each step, times the steps. Longer ones gain less than more.
 */
#define COOLING_WORK 40.0
#define LEAST_COOLINGS 6 /* or there is a single one */
#define KICKED_SHARE 0.6
#define MOST_KICKS 3
#define FRESH_HEATS 0.4, 1
#define BLEND_HEATS 0.15, 0.7 /* at which a cooling starts from a blend */

#define MOLTEN_RATIO 1.8
#define MOLTEN_TIMES 10
#define QUENCHING 0.998 /* of its heat, that a molten run keeps after each batch */

/* What a round of a tiled cooling may cost, and joining its tiles, in standard deviations. */
#define ROUND_NOISE 3.0
#define JOINING_NOISE 1.5

static double phase_share(const pa_planner *self)
{
    double share = (self->spent - self->phase_begin) / (pa_phase_end(self) - self->phase_begin);
    return PA_MIN(share, 1);
}

static pa_score keep_if_better(pa_planner *self)
{
    pa_score score = pa_planner_offer(self);
    if (pa_is_better(self->shop, score, self->run.score)) {
        self->run.score = score;
        pa_layout_read(&self->layout, self->run.sequence);
    }
    return score;
}

static int draw_kicks(pa_planner *self)
{
    int kicks = !PA_SUITS_TABU(self->shop) && PA_UNIFORM(self) < KICKED_SHARE;
    return kicks ? 1 + pa_below(&self->search, MOST_KICKS) : 0;
}

static void load_start(pa_planner *self)
{
    double share = phase_share(self);
    int is_fresh = share < FRESH_SHARE && self->elites.count < self->elites.room;
    self->run.heat = 1;
    self->elites.spacing = SPACING * (1 - share);
    pa_elites_narrow(&self->elites,
                     LEAST_ELITES + (int)((PA_MOST_ELITES - LEAST_ELITES) * (1 - share)));
    pa_planner_spend(self, 8.0 * self->shop->step_count);
    if (self->runs == 0 || self->phase == PA_POLISHING)
        pa_layout_load(&self->layout, self->search.best);
    else if (!is_fresh && pa_elites_blend(&self->elites, draw_kicks(self)))
        self->run.heat = pa_between(&self->search, BLEND_HEATS);
    else {
        pa_planner_spend(self, pa_dispatch_shop(&self->dispatcher, pa_draw_rule(&self->search)));
        self->run.heat = pa_between(&self->search, FRESH_HEATS);
    }
}

static void start_run(pa_planner *self)
{
    const pyaco_shop *shop = self->shop;
    double steps = shop->step_count - shop->front_count, length = COOLING_WORK * steps * steps;
    double end = pa_phase_end(self);
    pa_run *run = &self->run;
    load_start(self);
    run->is_on = 1;
    run->is_tabu = PA_SUITS_TABU(shop) && self->phase == PA_LESSENING &&
                   (steps > SMALL_SHOP || self->runs % 2 == 0);
    run->begin = self->spent;
    run->length = length;
    if (LEAST_COOLINGS * length > end - self->phase_begin || 2 * length > end - self->spent ||
        self->tiles > 1)
        run->length = HUGE_VAL;
    run->stalled = 0;
    run->score = pa_planner_offer(self);
    pa_layout_read(&self->layout, run->sequence);
    self->runs++;
    self->tile = -1;
    if (run->is_tabu)
        pa_shop_tabu_start(&self->tabu);
}

static void end_run(pa_planner *self)
{
    self->run.is_on = 0;
    pa_layout_load(&self->layout, self->run.sequence);
    if (self->phase == PA_LESSENING)
        pa_elites_offer(&self->elites);
}

static void move_by_tabu(pa_planner *self)
{
    pa_shop_tabu *tabu = &self->tabu;
    pa_run *run = &self->run;
    int has_moved = pa_shop_tabu_move(tabu, run->score.first);
    pa_planner_spend(self, tabu->work + 1);
    tabu->work = 0;
    if (tabu->value < run->score.first) {
        run->stalled = 0;
        keep_if_better(self);
        pa_planner_spend(self, self->shop->step_count / 2);
    }
    if (!has_moved || ++run->stalled > PA_MIN(MOST_STALL, STALL_PER_STEP * self->shop->step_count))
        end_run(self);
}

/* Returns what is left of the cooling, from 1 down to 0. */
static double set_heat(pa_planner *self)
{
    const pa_run *run = &self->run;
    double length = PA_MIN(run->length, pa_phase_end(self) - run->begin);
    double left = length > 0 ? PA_MAX(1 - (self->spent - run->begin) / length, 0) : 0;
    pa_aim aim = self->phase == PA_LESSENING ? PA_FIRST_AIM : PA_SECOND_AIM;
    pa_set_heat(&self->annealer, aim, run->heat * left, self->score.first);
    return left;
}

/* Whether a sum is so far above the best that nothing is learnt at this heat. */
static int is_molten(const pa_planner *self, double value)
{
    const pyaco_shop *shop = self->shop;
    double slack = MOLTEN_TIMES * shop->mean_time * shop->mean_weight;
    return shop->objective == PYACO_TARDINESS && value > MOLTEN_RATIO * self->score.first + slack;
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
    if (is_molten(self, keep_if_better(self).first))
        self->run.heat *= QUENCHING;
    if (left == 0)
        end_run(self);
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
        start_run(self);
    else if (self->run.is_tabu)
        move_by_tabu(self);
    else if (self->tiles > 1)
        anneal_tiles(self);
    else
        anneal_whole(self);
}

/* Leaves the members' tiles, put together, in the leader's layout. Returns their cost. */
static double join_tiles(pa_planner *const *team, int members, int *joined)
{
    pa_planner *leader = team[0];
    long round = leader->search.progress.iterations - 1;
    int tile, slot;
    for (tile = 0; tile < leader->tiles; tile++) {
        const pa_layout *layout = &team[tile % members]->layout;
        pa_window window = pa_tile(leader->shop, tile, leader->tiles, round);
        for (slot = window.first; slot < window.last; slot++)
            joined[slot] = layout->nodes[layout->step_at[slot]].mode_index;
    }
    pa_layout_load(&leader->layout, joined);
    return pa_survey_layout(&leader->annealer);
}

/* Each member's gains rest on the others' tiles as they were, and on estimates beyond its horizon.
 * So the team goes on from the least costly of all the tiles together and each member's alone, or
 * from where it was if that is much better. */
void pa_join_tiles(pa_planner *const *team, int members)
{
    pa_planner *leader = team[0];
    const pyaco_shop *shop = leader->shop;
    int *chosen = leader->run.sequence, k;
    double noise = leader->annealer.temperature * sqrt((double)shop->step_count);
    double least = leader->run.cost + ROUND_NOISE * noise, cost;
    for (k = 0; k < members; k++)
        if ((cost = pa_true_cost(&team[k]->annealer)) < least) {
            least = cost;
            pa_layout_read(&team[k]->layout, chosen);
        }
    pa_layout_read(&leader->layout, leader->annealer.trial.steps);
    if (join_tiles(team, members, leader->annealer.trial.steps) > least + JOINING_NOISE * noise)
        pa_layout_load(&leader->layout, chosen);
    pa_layout_sort(&leader->layout, shop->front_count, shop->step_count);
    pa_layout_read(&leader->layout, chosen);
    pa_planner_offer(leader);
    for (k = 0; k < members; k++) {
        team[k]->tile = -1;
        if (k > 0)
            pa_layout_load(&team[k]->layout, chosen);
    }
}
