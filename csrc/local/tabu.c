/* Tabu search, as a method of its own. */
#include "tabu_moves.h"

typedef struct {
    pa_sequencer search;
    pa_tabu_mover tabu;
    long moves;
} tabu_search;

static int tabu_valid(const pyaco_jobs *jobs, const void *given)
{
    const pyaco_tabu_options *options = given;
    (void)jobs;
    return options->tenure >= 1 && options->neighbours >= 1 && options->moves >= 1 &&
           options->stall >= 1;
}

static void tabu_set_up(pa_sequencer *search, const void *given)
{
    const pyaco_tabu_options *options = given;
    tabu_search *self = (tabu_search *)search;
    self->moves = options->moves;
    search->stall = options->stall;
    if (!search->has_best)
        pa_offer_edd(search);
    pa_tabu_init(&self->tabu, search, options->tenure, options->neighbours);
    if (!search->shape.pool.failed)
        pa_tabu_load(&self->tabu, search->shape.best);
}

static void tabu_step(pa_sequencer *search)
{
    tabu_search *self = (tabu_search *)search;
    if (pa_tabu_step(&self->tabu))
        pa_mover_count(&self->tabu.mover, self->moves);
}

pyaco_error pyaco_tabu_create(const pyaco_jobs *jobs, const pyaco_tabu_options *options,
                              const int *initial, pyaco_random random, pyaco_search **search)
{
    static const pa_method method = {sizeof(tabu_search), tabu_valid, tabu_set_up, tabu_step};
    return pa_search_create(&method, jobs, options, initial, &random, search);
}
