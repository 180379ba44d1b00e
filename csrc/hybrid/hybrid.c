/* The colony with local search. Ants choose among released jobs, a short tabu
 * search improves each one's sequence, and the best reinforces a capped trail. */
#include <math.h>

#include "../colony/colony.h"
#include "../local/tabu_moves.h"
#include "constrained_hybrid.h"

#define TENURE 8
#define NEIGHBOURS 16

typedef struct {
    pa_sequencer search;
    pyaco_hybrid_options options;
    pa_colony colony;
    pa_tabu_mover tabu;
    int ant;   /* whose sequence is being improved; -1 while the ants walk */
    long made; /* the moves made on it */
    int *winner;
    double winner_lmax;
} hybrid;

static pyaco_aco_options colony_options(const pyaco_hybrid_options *options)
{
    /* The thesis's exponents. Released jobs share one fv2, so urgency and the trail decide. */
    pyaco_aco_options colony = {0, 1, 0, 0, 0, 1, 4.86, 5, PYACO_START_LAST, PYACO_SEE_START, 0, 0};
    colony.ants = options->ants;
    colony.q0 = options->q0;
    colony.rho_local = options->rho_local;
    colony.rho_global = options->rho_global;
    colony.stall = options->stall;
    return colony;
}

static int hybrid_valid(const pyaco_jobs *jobs, const void *given)
{
    const pyaco_hybrid_options *options = given;
    pyaco_aco_options colony = colony_options(options);
    (void)jobs;
    return pa_colony_valid(&colony) && options->trail_limit >= 1 && options->moves >= 0;
}

static void hybrid_set_up(pa_sequencer *search, const void *options)
{
    hybrid *self = (hybrid *)search;
    pyaco_aco_options colony = colony_options(options);
    self->options = *(const pyaco_hybrid_options *)options;
    if (!search->has_best)
        pa_offer_schrage(search);
    colony.candidates = 0; /* none by count: they are admitted as they are released */
    self->colony.released_only = 1;
    pa_colony_init(&self->colony, search, &colony);
    pa_tabu_init(&self->tabu, search, TENURE, NEIGHBOURS);
    self->winner = PA_TAKE(&search->shape.pool, search->jobs.count, int);
    self->winner_lmax = HUGE_VAL;
    self->ant = -1;
}

static void take_next_ant(hybrid *self)
{
    pa_colony_sequence(&self->colony, ++self->ant, self->search.scratch);
    pa_tabu_load(&self->tabu, self->search.scratch);
    self->made = 0;
}

static void end_iteration(hybrid *self)
{
    pa_colony_reinforce(&self->colony, self->winner, self->winner_lmax, self->options.trail_limit);
    pa_end_iteration(&self->search, self->winner_lmax);
    self->winner_lmax = HUGE_VAL;
    self->ant = -1;
}

static void hybrid_step(pa_sequencer *search)
{
    hybrid *self = (hybrid *)search;
    const pa_mover *mover = &self->tabu.mover;
    int proved = pa_meets_bound(search);
    if (self->ant < 0) {
        if (!pa_ants_walk(&self->colony))
            return;
        take_next_ant(self);
    } else if (!proved && self->made < self->options.moves) {
        self->made += pa_tabu_step(&self->tabu);
    } else if (!proved && self->ant + 1 < self->options.ants) {
        take_next_ant(self);
    } else {
        end_iteration(self);
        return;
    }
    if (mover->lmax < self->winner_lmax) {
        self->winner_lmax = mover->lmax;
        pa_copy_sequence(self->winner, mover->sequence, search->jobs.count);
    }
}

static const pa_method hybrid_method = {sizeof(hybrid), hybrid_valid, hybrid_set_up, hybrid_step};

pyaco_error pyaco_hybrid_create(const pyaco_jobs *jobs, const pyaco_hybrid_options *options,
                                const int *initial, pyaco_random random, pyaco_search **search)
{
    return pa_search_create(&hybrid_method, jobs, options, initial, &random, search);
}

pyaco_error pyaco_problem_hybrid_create(const pyaco_problem *problem,
                                        const pyaco_hybrid_options *options, const int *initial,
                                        pyaco_random random, pyaco_search **search)
{
    /* Options that are not valid go to the plain hybrid, which refuses them. */
    int is_constrained =
        problem && PA_IS_CONSTRAINED(problem) && options && hybrid_valid(&problem->jobs, options);
    return pa_search_on(is_constrained ? pa_constrained_hybrid() : &hybrid_method, problem, options,
                        initial, &random, search);
}
