/* Simulated annealing over the moves of critical_moves.h. */
#include <math.h>

#include "critical_moves.h"

/* Once the temperature is down to this share of the first, it starts again. */
#define FROZEN 0.02

typedef struct {
    pa_sequencer search;
    pyaco_annealing_options options;
    pa_mover mover;
    double hottest, temperature;
} annealing;

static int annealing_valid(const pyaco_jobs *jobs, const void *given)
{
    const pyaco_annealing_options *options = given;
    (void)jobs;
    return PA_WITHIN(options->temperature, 0, 1e6) && PA_WITHIN(options->cooling, 0, 1) &&
           options->moves >= 1 && options->stall >= 1;
}

static void annealing_set_up(pa_sequencer *search, const void *options)
{
    annealing *self = (annealing *)search;
    self->options = *(const pyaco_annealing_options *)options;
    self->hottest = self->options.temperature * pa_mean_processing(&search->jobs);
    self->temperature = self->hottest;
    search->stall = self->options.stall;
    if (!search->has_best)
        pa_offer_edd(search);
    pa_mover_init(&self->mover, search);
    if (!search->shape.pool.failed)
        pa_mover_load(&self->mover, search->shape.best);
}

static int accepts(annealing *self, double worsening)
{
    return worsening <= 0 || (self->temperature > 0 &&
                              PA_UNIFORM(&self->search) < exp(-worsening / self->temperature));
}

static void annealing_step(pa_sequencer *search)
{
    annealing *self = (annealing *)search;
    pa_mover *mover = &self->mover;
    if (mover->movable_count > 0) {
        pa_move move = pa_mover_draw(mover);
        if (accepts(self, move.lmax - mover->lmax))
            pa_mover_apply(mover, move);
    }
    search->shape.work--;
    if (!pa_mover_count(mover, self->options.moves))
        return;
    self->temperature *= self->options.cooling;
    if (self->temperature < FROZEN * self->hottest)
        self->temperature = self->hottest;
}

pyaco_error pyaco_annealing_create(const pyaco_jobs *jobs, const pyaco_annealing_options *options,
                                   const int *initial, pyaco_random random, pyaco_search **search)
{
    static const pa_method method = {sizeof(annealing), annealing_valid, annealing_set_up,
                                     annealing_step};
    return pa_search_create(&method, jobs, options, initial, &random, search);
}
