/* Simulated annealing over the moves of walk.h. */
#include <math.h>

#include "walk.h"

/* Once the temperature is down to this share of the first, it starts again. */
#define FROZEN 0.02

typedef struct {
    pyaco_search search;
    pyaco_annealing_options options;
    pa_walk walk;
    double hottest, temperature;
} annealing;

static int valid(const pyaco_jobs *jobs, const void *given)
{
    const pyaco_annealing_options *options = given;
    (void)jobs;
    return PA_WITHIN(options->temperature, 0, 1e6) && PA_WITHIN(options->cooling, 0, 1) &&
           options->moves >= 1 && options->stall >= 1;
}

static void set_up(pyaco_search *search, const void *options)
{
    annealing *self = (annealing *)search;
    self->options = *(const pyaco_annealing_options *)options;
    self->hottest = self->options.temperature * pa_mean_processing(&search->jobs);
    self->temperature = self->hottest;
    search->stall = self->options.stall;
    if (!search->has_best)
        pa_offer_edd(search);
    pa_walk_init(&self->walk, search);
    if (!search->pool.failed)
        pa_walk_load(&self->walk, search->best);
}

static int accepts(annealing *self, double worsening)
{
    return worsening <= 0 || (self->temperature > 0 &&
                              PA_UNIFORM(&self->search) < exp(-worsening / self->temperature));
}

static void step(pyaco_search *search)
{
    annealing *self = (annealing *)search;
    pa_walk *walk = &self->walk;
    if (walk->movable_count > 0) {
        pa_move move = pa_walk_draw(walk);
        if (accepts(self, move.lmax - walk->lmax))
            pa_walk_apply(walk, move);
    }
    search->work--;
    if (!pa_walk_count(walk, self->options.moves))
        return;
    self->temperature *= self->options.cooling;
    if (self->temperature < FROZEN * self->hottest)
        self->temperature = self->hottest;
}

pyaco_error pyaco_annealing_create(const pyaco_jobs *jobs, const pyaco_annealing_options *options,
                                   const int *initial, pyaco_random random, pyaco_search **search)
{
    static const pa_method method = {sizeof(annealing), valid, set_up, step};
    return pa_search_create(&method, jobs, options, initial, &random, search);
}
