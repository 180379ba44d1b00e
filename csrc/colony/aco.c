/* The thesis's algorithm: the ants walk, and the best of them reinforces the trail. */
#include "colony.h"

#include <math.h>

typedef struct {
    pa_sequencer search;
    pa_colony colony;
} aco;

static int aco_valid(const pyaco_jobs *jobs, const void *options)
{
    (void)jobs;
    return pa_colony_valid(options);
}

static void aco_set_up(pa_sequencer *search, const void *options)
{
    int job;
    if (!search->has_best) {
        for (job = 0; job < search->jobs.count; job++)
            search->scratch[job] = job;
        pa_offer(search, search->scratch);
    }
    pa_colony_init(&((aco *)search)->colony, search, options);
}

static void aco_step(pa_sequencer *search)
{
    pa_colony *colony = &((aco *)search)->colony;
    int ant, winner = 0;
    double lmax;
    if (!pa_ants_walk(colony))
        return;
    for (ant = 1; ant < colony->options.ants; ant++)
        if (colony->ants[ant].lmax < colony->ants[winner].lmax)
            winner = ant;
    pa_colony_sequence(colony, winner, search->scratch);
    lmax = pa_offer(search, search->scratch);
    pa_colony_reinforce(colony, search->scratch, lmax, HUGE_VAL);
    pa_end_iteration(search, lmax);
}

static const pa_method aco_method = {sizeof(aco), aco_valid, aco_set_up, aco_step};

pyaco_error pyaco_aco_create(const pyaco_jobs *jobs, const pyaco_aco_options *options,
                             const int *initial, pyaco_random random, pyaco_search **search)
{
    return pa_search_create(&aco_method, jobs, options, initial, &random, search);
}

static const pa_colony *colony_of(const pyaco_search *search)
{
    return pa_is_method(search, &aco_method) ? &((const aco *)search)->colony : NULL;
}

pyaco_error pyaco_aco_ant(const pyaco_search *search, int ant, int *sequence)
{
    const pa_colony *colony = colony_of(search);
    if (!colony || !PA_WITHIN(ant, 0, colony->options.ants - 1) || !sequence)
        return PYACO_INVALID;
    pa_colony_sequence(colony, ant, sequence);
    return PYACO_OK;
}

pyaco_error pyaco_aco_trail(const pyaco_search *search, int from, int to, double *level)
{
    const pa_colony *colony = colony_of(search);
    const pa_pair *pair;
    if (!colony || !PA_WITHIN(from, 0, colony->count - 1) || !PA_WITHIN(to, 0, colony->count - 1) ||
        !level)
        return PYACO_INVALID;
    pair = pa_row_find(&colony->trail.rows[colony->slot_of_job[from]], colony->slot_of_job[to]);
    *level = pair ? pair->level : 1;
    return PYACO_OK;
}
