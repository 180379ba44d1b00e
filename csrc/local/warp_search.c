/* Annealing on time warp, one cooling at a time: the local search of `best`. */
#include "warp_search.h"

#include <math.h>

#define BATCH_WORK 2000     /* between changes of temperature, each of which costs a pow */
#define BATCHES_PER_OFFER 8 /* an offer evaluates the whole sequence */
#define DRAW_WORK 5         /* what drawing an exchange costs, in jobs looked at */
#define MOST_MENDINGS 30    /* each takes a pass, and few sequences need more */
#define WARM_SHARE 0.65

/* No one setting suits every instance, so each cooling draws its own from these ranges, which were
 * tuned on the generators of benchmarks/kinds.py. Temperatures are in mean times of a job. */

/* For a second goal. Its weight is small, so that a warp seldom pays. */
#define GOAL_WEIGHTS 0.05, 0.5
#define GOAL_CHANGEOVER_WEIGHT 0.3 /* of that: shorter changeovers make room for later gains */
#define GOAL_HOTTEST 0.1, 0.5
#define GOAL_COLDEST 0.02
#define GOAL_FOCUS 0.5

/* With changeovers, whose total leads the search where the warp is flat. */
#define CHANGEOVER_WEIGHTS 0.08, 0.3
#define CHANGEOVER_SPREAD 0.125 /* how much the changeovers that are worth taking differ */
#define CHANGEOVER_HOTTEST 1.5, 4
#define CHANGEOVER_COLDEST 0.45
#define CHANGEOVER_LEAP 0.4 /* of the gap, which overstates the gain since the bound is weak */
#define CHANGEOVER_FOCUS 0.4

/* The same for a long cooling, which has the time to hold the deadlines firmly from the start. */
#define PATIENT_WEIGHTS 0.03, 0.12
#define PATIENT_HOTTEST 3, 5.5
#define PATIENT_COLDEST 0.8
#define PATIENT_LEAP 0.8
#define PATIENT_FOCUS 0.5
#define PATIENT_WARM_SHARE 0.85

/* Without. A small gap is a matter of exact fits, which only a cold search can keep. */
#define FITTING_GAP_EXPONENT 0.7
#define FITTING_HOTTEST 0.1, 0.5
#define FITTING_COLDEST 0.07 /* of the hottest */
#define FITTING_LEAP 0.8
#define FITTING_FOCUS 0.4, 1
#define FITTING_LONG_SHARE 0.8

void pa_annealer_init(pa_annealer *self, pa_bracket *bracket, pyaco_goal goal)
{
    int k;
    self->line.goal = goal;
    pa_timeline_init(&self->line, bracket);
    pa_drawer_init(&self->drawer, &self->line);
    self->sequence = PA_TAKE(&bracket->search->shape.pool, self->line.count, int);
    self->upper = HUGE_VAL;
    for (k = 0; k < PA_THRESHOLDS; k++)
        self->thresholds[k] = -log((k + 0.5) / PA_THRESHOLDS);
}

static void aim_from(pa_annealer *self, const int *sequence)
{
    pa_timeline *line = &self->line;
    pa_bracket *bracket = line->bracket;
    self->upper = bracket->upper;
    if (line->goal) {
        pa_timeline_load(line, bracket->search->shape.best, HUGE_VAL);
        self->least_lateness = line->lateness;
    }
    pa_timeline_load(line, sequence,
                     line->goal ? bracket->upper
                                : PA_MAX(PA_AIM(bracket) - self->cooling.leap, bracket->lower));
}

pa_cooling pa_draw_cooling(const pa_annealer *self, double length)
{
    const pa_bracket *bracket = self->line.bracket;
    pa_sequencer *search = bracket->search;
    double scale = self->line.scale, gap = bracket->upper - bracket->lower;
    int has_changeovers = self->drawer.followers != NULL;
    pa_cooling cooling = {0, 0, 0, 0, WARM_SHARE, GOAL_FOCUS, 0, 0, 0};
    cooling.length = length;
    if (self->line.goal) {
        cooling.lateness_weight = pa_between(&search->shape, GOAL_WEIGHTS);
        cooling.changeover_weight =
            has_changeovers ? GOAL_CHANGEOVER_WEIGHT * cooling.lateness_weight : 0;
        cooling.hottest =
            cooling.lateness_weight * scale * pa_between(&search->shape, GOAL_HOTTEST);
        cooling.coldest = cooling.lateness_weight * scale * GOAL_COLDEST;
    } else if (has_changeovers) {
        double spread = scale * CHANGEOVER_SPREAD;
        cooling.changeover_weight = pa_between(&search->shape, CHANGEOVER_WEIGHTS);
        cooling.hottest =
            cooling.changeover_weight * spread * pa_between(&search->shape, CHANGEOVER_HOTTEST);
        cooling.coldest = cooling.changeover_weight * spread * CHANGEOVER_COLDEST;
        cooling.leap = floor(gap * CHANGEOVER_LEAP * PA_UNIFORM(search));
        cooling.focus = CHANGEOVER_FOCUS;
    } else {
        cooling.hottest = scale * pow(PA_MIN(gap / scale, 1), FITTING_GAP_EXPONENT) *
                          pa_between(&search->shape, FITTING_HOTTEST);
        cooling.coldest = cooling.hottest * FITTING_COLDEST;
        cooling.leap = floor(gap * FITTING_LEAP * PA_UNIFORM(search));
        cooling.focus = pa_between(&search->shape, FITTING_FOCUS);
        cooling.long_share = FITTING_LONG_SHARE * sqrt(PA_MIN(gap / scale, 1));
    }
    return cooling;
}

pa_cooling pa_draw_patient_cooling(const pa_annealer *self, double length)
{
    const pa_bracket *bracket = self->line.bracket;
    pyaco_search *search = &bracket->search->shape;
    pa_cooling cooling = {0, 0, 0, 0, PATIENT_WARM_SHARE, PATIENT_FOCUS, 0, 0, 0};
    double unit;
    cooling.length = length;
    cooling.changeover_weight = pa_between(search, PATIENT_WEIGHTS);
    unit = cooling.changeover_weight * self->line.scale * CHANGEOVER_SPREAD;
    cooling.hottest = unit * pa_between(search, PATIENT_HOTTEST);
    cooling.coldest = unit * PATIENT_COLDEST;
    cooling.leap = floor((bracket->upper - bracket->lower) * PATIENT_LEAP * PA_UNIFORM(search));
    return cooling;
}

void pa_annealer_start(pa_annealer *self, const int *sequence, const pa_cooling *cooling)
{
    self->cooling = *cooling;
    self->spent = 0;
    self->drawer.long_share = cooling->long_share;
    self->line.changeover_weight = cooling->changeover_weight;
    self->line.lateness_weight = cooling->lateness_weight;
    aim_from(self, sequence);
}

/* Offers the sequence, if it is an improvement. */
static void harvest(pa_annealer *self)
{
    pa_timeline *line = &self->line;
    if (line->warped > 0 || (line->goal && line->lateness >= self->least_lateness))
        return;
    pa_timeline_read(line, self->sequence);
    if (line->goal) {
        self->least_lateness = line->lateness;
        pa_bracket_replace(line->bracket, self->sequence);
    } else {
        pa_bracket_offer(line->bracket, self->sequence);
    }
    if (!line->goal || self->upper != line->bracket->upper)
        aim_from(self, self->sequence);
}

/* Cuts the sequence wherever it has done the same jobs as the best one. For each warped job, the
 * last piece up to it in which the two differ is put back in the order of the best. */
static void mend(pa_annealer *self)
{
    pa_timeline *line = &self->line;
    const int *best = line->bracket->search->shape.best;
    int first = 0, reach = 0, differs = 0, is_warped = 0, last_first = 0, last_length = 0, k;
    pa_timeline_read(line, self->sequence);
    for (k = 0; k < line->count; k++) {
        reach = PA_MAX(reach, line->position_of[best[k]]);
        differs |= self->sequence[k] != best[k];
        is_warped |= line->stops[k + 1].warp > 0;
        if (reach > k + 1)
            continue;
        if (differs) {
            last_first = first;
            last_length = k + 1 - first;
        }
        if (is_warped)
            pa_copy_sequence(self->sequence + last_first, best + last_first, last_length);
        first = k + 1;
        differs = is_warped = 0;
    }
    pa_timeline_load(line, self->sequence, line->bracket->upper);
}

/* A long sequence seldom cools without a warp somewhere. What it gained elsewhere is kept. */
static void salvage(pa_annealer *self)
{
    int k;
    for (k = 0; k < MOST_MENDINGS && self->line.warped > 0; k++)
        mend(self);
    harvest(self);
}

/* A warped position, or 0. */
static int draw_focus(pa_timeline *line, double chance)
{
    pa_sequencer *search = line->bracket->search;
    int position = 1 + pa_below(&search->shape, line->count), looked_at = 0;
    if (line->warped == 0 || PA_UNIFORM(search) >= chance)
        return 0;
    for (; line->stops[position].warp == 0; looked_at++)
        position = position % line->count + 1;
    line->looked_at += looked_at / 4;
    return position;
}

/* The followers of every job at first, a few at a time, and then of one job after another. */
static void survey(pa_annealer *self)
{
    do {
        self->surveyed = self->surveyed % self->line.count + 1;
        pa_drawer_survey(&self->drawer, self->surveyed);
        self->knows_followers |= self->surveyed == self->line.count;
    } while (!self->knows_followers && self->line.looked_at < BATCH_WORK + self->line.count);
}

/* Sets the target anew if the warm part is over, or another part has found a better sequence. */
static void follow_bracket(pa_annealer *self)
{
    pa_bracket *bracket = self->line.bracket;
    int has_cooled =
        self->cooling.leap > 0 && self->spent > self->cooling.warm_share * self->cooling.length;
    if (self->cooling.leap > 0 && (has_cooled || ++self->batches % BATCHES_PER_OFFER == 0)) {
        /* A sequence that misses so low a target may still be the best. */
        pa_timeline_read(&self->line, self->sequence);
        self->cooling.leap -= bracket->upper;
        pa_bracket_offer(bracket, self->sequence);
        self->cooling.leap = has_cooled ? 0 : PA_MAX(self->cooling.leap + bracket->upper, 0);
    }
    if (!has_cooled && self->upper == bracket->upper)
        return;
    pa_timeline_read(&self->line, self->sequence);
    aim_from(self, self->line.goal ? bracket->search->shape.best : self->sequence);
}

int pa_annealer_step(pa_annealer *self)
{
    pa_timeline *line = &self->line;
    pa_bracket *bracket = line->bracket;
    const pa_cooling *cooling = &self->cooling;
    double temperature =
        cooling->hottest * pow(cooling->coldest / cooling->hottest, self->spent / cooling->length);
    pa_exchange exchange;
    if (self->drawer.followers)
        survey(self);
    follow_bracket(self);
    harvest(self);
    self->drawer.focus = draw_focus(line, cooling->focus);
    while (line->looked_at < BATCH_WORK + line->count && (line->goal || !PA_IS_CLOSED(bracket))) {
        line->looked_at += DRAW_WORK;
        if (pa_draw_exchange(&self->drawer, &exchange) &&
            pa_timeline_try(line, &exchange,
                            temperature *
                                self->thresholds[pa_drawer_below(&self->drawer, PA_THRESHOLDS)]))
            harvest(self);
    }
    if (line->goal && self->spent + (double)line->looked_at + 1 >= cooling->length)
        salvage(self);
    PA_SPEND(bracket->search, (double)line->looked_at + 1);
    self->spent += (double)line->looked_at + 1;
    line->looked_at = 0;
    return self->spent < cooling->length;
}
