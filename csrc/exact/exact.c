/* The prover, as a method of its own. */
#include "prover.h"

/* An iteration ends with a better sequence, or after this many steps. */
#define STEPS_PER_ITERATION 1000

typedef struct {
    pa_sequencer search;
    pa_bracket bracket;
    pa_prover prover;
    int steps; /* in this iteration */
} exact;

static void exact_set_up(pa_sequencer *search, const void *no_options)
{
    exact *self = (exact *)search;
    (void)no_options;
    pa_offer_schrage(search);
    if (pa_meets_bound(search))
        return;
    pa_bracket_init(&self->bracket, search);
    if (!search->shape.pool.failed)
        pa_prover_init(&self->prover, &self->bracket);
}

static void exact_step(pa_sequencer *search)
{
    exact *self = (exact *)search;
    pa_prover_step(&self->prover);
    /* The steps of the dynamic programme are tiny. */
    if (++self->steps >= STEPS_PER_ITERATION * (self->prover.stage >= PA_PROGRAMMING ? 30 : 1) ||
        search->shape.progress.best < search->best_before || pa_meets_bound(search)) {
        self->steps = 0;
        pa_end_iteration(search, search->shape.progress.best);
    }
}

static const pa_method exact_method = {sizeof(exact), NULL, exact_set_up, exact_step};

pyaco_error pyaco_exact_create(const pyaco_jobs *jobs, const int *initial, pyaco_search **search)
{
    return pa_search_create(&exact_method, jobs, NULL, initial, NULL, search);
}

pyaco_error pyaco_problem_exact_create(const pyaco_problem *problem, const int *initial,
                                       pyaco_search **search)
{
    return pa_search_on(&exact_method, problem, NULL, initial, NULL, search);
}
