/* The portfolio: proof and local search take turns, by counted work, on one bracket. */
#include <math.h>

#include "../exact/prover.h"
#include "../local/warp_search.h"

#define WORK_PER_EFFORT 4e8 /* a few seconds */
#define LAST_SHARE 0.35     /* of the effort, which is kept for the second goal */
#define TURN_WORK 200000.0  /* about a millisecond: each role soon sees the other's gains */
#define FIRST_BRANCHINGS 20 /* enough to prove nearly every random instance */

/* The share of the effort that may pass without a gain. Larger instances gain more slowly. */
#define LEAST_PATIENCE 0.02
#define PATIENCE_PER_JOB 0.002
#define MOST_PATIENCE 0.5

/* Coolings grow, since no one length suits every time limit. */
#define FIRST_COOLING_WORK 2000.0 /* for each job */
#define COOLING_GROWTH 1.3
#define MOST_GROWTHS 30
#define MOST_COOLING_WORK 6e6

/* With changeovers, a long list gains more from a few long coolings than from many short ones. */
#define PATIENT_JOBS 120
#define PATIENT_WORK 6000.0 /* for each job */
#define MANY_JOBS 300
#define MANY_JOBS_GROWTH 1.9

/* The prover's work for each unit of the searcher's: less, the less its stage is likely to pay. */
#define PROBING_SHARE 0.25
#define ENUMERATING_SHARE 0.02
#define MOST_PROGRAMMING_SHARE 2
#define PROGRAMMABLE_JOBS 60.0 /* beyond which the dynamic programme seldom ends */

/* What is polished before the finish is lost with each better Lmax, but a search without an end
 * has no other time for it. */
#define POLISHING_SHARE 0.05
#define ENDLESS_POLISHING_SHARE 0.5

typedef enum { PROVING, SEARCHING, POLISHING, ROLES } role;

typedef struct {
    pa_annealer annealer;
    int is_cooling;
    long coolings;
} cooler;

typedef struct {
    pa_sequencer search;
    pyaco_best_options options;
    pa_bracket bracket;
    pa_prover prover;
    cooler searcher, polisher;
    role turn;
    double turn_left;
    double spent[ROLES];
    int is_finishing;              /* Lmax is left as it is, and only the second goal goes on */
    double quiet_since;            /* the work done at the last improvement */
    double lower, upper, lateness; /* as they were then */
} portfolio;

static int best_valid(const pyaco_jobs *jobs, const void *given)
{
    const pyaco_best_options *options = given;
    (void)jobs;
    return (unsigned)options->then <= PYACO_THEN_TARDINESS && options->effort > 0;
}

static void best_set_up(pa_sequencer *search, const void *options)
{
    portfolio *self = (portfolio *)search;
    self->options = *(const pyaco_best_options *)options;
    pa_offer_schrage(search);
    /* No job is late if Lmax is not positive. */
    search->goes_on = self->options.then && search->shape.progress.best > search->tolerance;
    if (pa_meets_bound(search) && !search->goes_on)
        return;
    pa_bracket_init(&self->bracket, search);
    if (!search->shape.pool.failed)
        pa_prover_init(&self->prover, &self->bracket);
    self->turn_left = TURN_WORK;
}

/* Each is longer than the last. */
static pa_cooling next_cooling(const cooler *part)
{
    const pa_annealer *annealer = &part->annealer;
    double jobs = annealer->line.count, work;
    int orders_changeovers = annealer->drawer.followers && !annealer->line.goal;
    double growth = orders_changeovers && jobs >= MANY_JOBS ? MANY_JOBS_GROWTH : COOLING_GROWTH;
    work = PA_MIN(FIRST_COOLING_WORK * pow(growth, (double)PA_MIN(part->coolings, MOST_GROWTHS)),
                  MOST_COOLING_WORK);
    if (orders_changeovers && jobs >= PATIENT_JOBS && work >= PATIENT_WORK)
        return pa_draw_patient_cooling(annealer, work * jobs);
    return pa_draw_cooling(annealer, work * jobs);
}

static void cool(portfolio *self, cooler *part, pyaco_goal goal)
{
    if (!part->annealer.sequence) {
        pa_annealer_init(&part->annealer, &self->bracket, goal);
        return;
    }
    if (!part->is_cooling) {
        pa_cooling cooling = next_cooling(part);
        pa_annealer_start(&part->annealer, self->search.shape.best, &cooling);
        part->coolings++;
    }
    part->is_cooling = pa_annealer_step(&part->annealer);
}

/* Whether no sequence with the best Lmax can be less late. One job is as late as Lmax. */
static int is_polished(const portfolio *self)
{
    const cooler *polisher = &self->polisher;
    double least = self->options.then == PYACO_THEN_LATE ? 1 : self->bracket.upper;
    return !self->options.then || self->search.shape.progress.best <= self->search.tolerance ||
           (polisher->coolings > 0 && polisher->annealer.upper == self->bracket.upper &&
            polisher->annealer.least_lateness <= least);
}

static double proving_share(const portfolio *self)
{
    pa_stage stage = self->prover.stage;
    if (stage <= PA_BISECTING)
        return 1;
    if (stage == PA_PROBING)
        return PROBING_SHARE;
    if (stage == PA_ENUMERATING)
        return ENUMERATING_SHARE;
    return PA_MIN(MOST_PROGRAMMING_SHARE, PROGRAMMABLE_JOBS / self->search.jobs.count);
}

/* The role that is furthest behind its share of the work. */
static role next_role(const portfolio *self)
{
    const double *spent = self->spent;
    pa_stage stage = self->prover.stage;
    double polishing_share =
        self->options.effort < HUGE_VAL ? POLISHING_SHARE : ENDLESS_POLISHING_SHARE;
    if (PA_IS_CLOSED(&self->bracket) || self->is_finishing)
        return POLISHING;
    if (stage == PA_DIVING || (stage == PA_BRANCHING && self->prover.steps < FIRST_BRANCHINGS))
        return PROVING;
    if (!is_polished(self) && spent[POLISHING] < polishing_share * spent[SEARCHING])
        return POLISHING;
    return spent[PROVING] < proving_share(self) * spent[SEARCHING] ? PROVING : SEARCHING;
}

static int has_had_enough(portfolio *self)
{
    const pa_bracket *bracket = &self->bracket;
    double spent = self->spent[PROVING] + self->spent[SEARCHING] + self->spent[POLISHING];
    double lateness = self->polisher.annealer.least_lateness,
           effort = self->options.effort * WORK_PER_EFFORT;
    double patience =
        PA_MIN(LEAST_PATIENCE + PATIENCE_PER_JOB * self->search.jobs.count, MOST_PATIENCE);
    if (bracket->lower != self->lower || bracket->upper != self->upper ||
        lateness != self->lateness)
        self->quiet_since = spent;
    self->lower = bracket->lower;
    self->upper = bracket->upper;
    self->lateness = lateness;
    if (PA_IS_CLOSED(bracket)) /* only the second goal is left, which has no proof to wait for */
        patience *= PA_MIN(effort, WORK_PER_EFFORT) / 2;
    else
        patience *= effort;
    if (!self->is_finishing && !PA_IS_CLOSED(bracket) && !is_polished(self) &&
        (spent >= (1 - LAST_SHARE) * effort || spent - self->quiet_since >= patience)) {
        self->is_finishing = 1;
        self->quiet_since = spent;
    }
    return spent >= effort || spent - self->quiet_since >= patience ||
           (self->is_finishing && is_polished(self));
}

static void end_turn(portfolio *self)
{
    pa_sequencer *search = &self->search;
    int is_over = has_had_enough(self);
    search->goes_on = !is_over && !is_polished(self);
    if (is_over)
        search->shape.progress.state = PYACO_STALLED;
    self->turn = next_role(self);
    self->turn_left = TURN_WORK;
    pa_end_iteration(search, search->shape.progress.best);
}

static void best_step(pa_sequencer *search)
{
    portfolio *self = (portfolio *)search;
    long work = search->shape.work;
    double best = search->shape.progress.best;
    if (self->turn != POLISHING && PA_IS_CLOSED(&self->bracket))
        self->turn = POLISHING;
    if (self->turn == PROVING)
        pa_prover_step(&self->prover);
    else if (self->turn == SEARCHING)
        cool(self, &self->searcher, PYACO_THEN_NOTHING);
    else
        cool(self, &self->polisher, self->options.then);
    self->spent[self->turn] += (double)(work - search->shape.work);
    self->turn_left -= (double)(work - search->shape.work);
    if (self->turn_left <= 0 ||
        (PA_IS_CLOSED(&self->bracket) && (is_polished(self) || search->shape.progress.best < best)))
        end_turn(self);
}

static const pa_method best_method = {sizeof(portfolio), best_valid, best_set_up, best_step};

pyaco_error pyaco_best_create(const pyaco_jobs *jobs, const pyaco_best_options *options,
                              const int *initial, pyaco_random random, pyaco_search **search)
{
    return pa_search_create(&best_method, jobs, options, initial, &random, search);
}

pyaco_error pyaco_problem_best_create(const pyaco_problem *problem,
                                      const pyaco_best_options *options, const int *initial,
                                      pyaco_random random, pyaco_search **search)
{
    return pa_search_on(&best_method, problem, options, initial, &random, search);
}
