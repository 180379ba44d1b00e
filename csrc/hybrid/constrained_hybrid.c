/* Ants that see changeovers and keep precedences. The moves of the critical block know neither,
 * so a short cooling of the annealer improves each ant's sequence instead. */
#include "constrained_hybrid.h"

#include <math.h>

#include "../colony/trail.h"
#include "../local/warp_search.h"

#define ANT_CANDIDATES 16
#define WORK_PER_MOVE 20.0 /* and job, in a cooling */

typedef struct {
    pa_sequencer search;
    pyaco_hybrid_options options;
    pa_bracket bracket;
    pa_annealer annealer;
    pa_row *trail; /* by job */
    double unit;   /* a delay that is short beside a job */
    int ant, is_cooling;
    int *winner;
    double winner_lmax;
} constrained_hybrid;

static void constrained_set_up(pa_sequencer *search, const void *options)
{
    constrained_hybrid *self = (constrained_hybrid *)search;
    self->options = *(const pyaco_hybrid_options *)options;
    search->stall = self->options.stall;
    if (!search->has_best)
        pa_offer_schrage(search);
    self->trail = PA_TAKE(&search->shape.pool, search->jobs.count, pa_row);
    self->winner = PA_TAKE(&search->shape.pool, search->jobs.count, int);
    self->winner_lmax = HUGE_VAL;
    pa_bracket_init(&self->bracket, search);
    if (!search->shape.pool.failed)
        pa_annealer_init(&self->annealer, &self->bracket, PYACO_THEN_NOTHING);
    self->unit = 0.2 * self->annealer.line.scale * self->bracket.ticks.size;
}

/* Among the most urgent jobs, the least product of urgency and squared delay over the trail.
 * The delay is the changeover, or the wait for the release. An exploring ant blurs that cost. */
static int choose_visible(void *context, int previous, double end)
{
    constrained_hybrid *self = context;
    pa_sequencer *search = &self->search;
    pa_queue *waiting = &search->dispatcher.waiting;
    int ranks[ANT_CANDIDATES], count, chosen = 0, explores = PA_UNIFORM(search) > self->options.q0,
                                      k;
    double least = HUGE_VAL;
    pa_pair *used = NULL;
    for (count = 0; count < ANT_CANDIDATES && !PA_QUEUE_EMPTY(waiting); count++) {
        int job = search->dispatcher.by_priority[ranks[count] = pa_queue_pop(waiting)];
        pa_pair *pair = previous < 0 ? NULL : pa_row_find(&self->trail[previous], job);
        double delay =
            PA_MAX(pa_changeover(&search->problem, previous, job), search->jobs.release[job] - end);
        double cost = (1 + delay / self->unit) * (1 + delay / self->unit) * (2 + count) /
                      (pair ? pair->level : 1);
        cost *= explores ? PA_UNIFORM(search) : 1;
        if (cost < least) {
            least = cost;
            chosen = count;
            used = pair;
        }
    }
    for (k = 0; k < count; k++)
        if (k != chosen)
            pa_queue_push(waiting, ranks[k]);
    if (used)
        used->level = 1 + self->options.rho_local * (used->level - 1);
    PA_SPEND(search, 4 * count);
    return ranks[chosen];
}

static void reinforce_winner(constrained_hybrid *self)
{
    pa_sequencer *search = &self->search;
    double kept = self->options.rho_global;
    int k;
    for (k = 1; k < search->jobs.count; k++) {
        pa_row *row = &self->trail[self->winner[k - 1]];
        pa_pair *pair = pa_row_touch(row, &search->shape.pool, self->winner[k]);
        if (!pair)
            return;
        pair->level =
            PA_MIN(kept * pair->level + (1 - kept) * search->jobs.count, self->options.trail_limit);
    }
}

static void end_ant(constrained_hybrid *self)
{
    pa_sequencer *search = &self->search;
    double lmax = pa_lmax(&search->problem, search->scratch);
    pa_bracket_offer(&self->bracket, search->scratch);
    if (lmax < self->winner_lmax) {
        self->winner_lmax = lmax;
        pa_copy_sequence(self->winner, search->scratch, search->jobs.count);
    }
    if (++self->ant < self->options.ants && !pa_meets_bound(search))
        return;
    reinforce_winner(self);
    pa_end_iteration(search, PA_MAX(self->winner_lmax, search->shape.progress.best));
    self->winner_lmax = HUGE_VAL;
    self->ant = 0;
}

static void constrained_step(pa_sequencer *search)
{
    constrained_hybrid *self = (constrained_hybrid *)search;
    if (self->is_cooling) {
        self->is_cooling = pa_annealer_step(&self->annealer) && !pa_meets_bound(search);
        if (!self->is_cooling)
            pa_timeline_read(&self->annealer.line, search->scratch);
    } else {
        pa_dispatch_by(&search->dispatcher, &search->problem, 5 * self->unit, choose_visible, self,
                       search->scratch);
        self->is_cooling = self->options.moves > 0;
        if (self->is_cooling) {
            pa_cooling cooling = pa_draw_cooling(
                &self->annealer, WORK_PER_MOVE * self->options.moves * search->jobs.count);
            cooling.hottest =
                sqrt(cooling.hottest * cooling.coldest); /* or it would melt the ant's work */
            pa_annealer_start(&self->annealer, search->scratch, &cooling);
        }
    }
    if (!self->is_cooling)
        end_ant(self);
}

const pa_method *pa_constrained_hybrid(void)
{
    static const pa_method method = {sizeof(constrained_hybrid), NULL, constrained_set_up,
                                     constrained_step};
    return &method;
}
