/* Tabu search, as a method of its own. */
#include "taboo.h"

typedef struct {
    pyaco_search search;
    pa_taboo taboo;
    long moves;
} tabu;

static int valid(const pyaco_jobs *jobs, const void *given)
{
    const pyaco_tabu_options *options = given;
    (void)jobs;
    return options->tenure >= 1 && options->neighbours >= 1 && options->moves >= 1 &&
           options->stall >= 1;
}

static void set_up(pyaco_search *search, const void *given)
{
    const pyaco_tabu_options *options = given;
    tabu *self = (tabu *)search;
    self->moves = options->moves;
    search->stall = options->stall;
    if (!search->has_best)
        pa_offer_edd(search);
    pa_taboo_init(&self->taboo, search, options->tenure, options->neighbours);
    if (!search->pool.failed)
        pa_taboo_load(&self->taboo, search->best);
}

static void step(pyaco_search *search)
{
    tabu *self = (tabu *)search;
    if (pa_taboo_step(&self->taboo))
        pa_walk_count(&self->taboo.walk, self->moves);
}

pyaco_error pyaco_tabu_create(const pyaco_jobs *jobs, const pyaco_tabu_options *options,
                              const int *initial, pyaco_random random, pyaco_search **search)
{
    static const pa_method method = {sizeof(tabu), valid, set_up, step};
    return pa_search_create(&method, jobs, options, initial, &random, search);
}
