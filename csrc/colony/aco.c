/* The thesis's algorithm: the ants walk, and the best of them reinforces the trail. */
#include "colony.h"
#include "descent.h"

#include <math.h>

typedef struct {
    pa_sequencer search;
    pa_colony colony;
    pa_descent descent;
    int winner; /* the iteration's best ant, or -1 while the ants walk */
} aco;

typedef struct {
    const pyaco_aco_options *options;
    const pyaco_aco_rules *rules;
} aco_settings;

static int aco_valid(const pyaco_jobs *jobs, const void *given)
{
    const aco_settings *settings = given;
    const pyaco_aco_rules *rules = settings->rules;
    (void)jobs;
    return settings->options && pa_colony_valid(settings->options) && rules &&
           (unsigned)rules->choice <= PYACO_CHOICE_ROULETTE &&
           (unsigned)rules->trail <= PYACO_TRAIL_SUMMATION &&
           (unsigned)rules->update <= PYACO_UPDATE_MAX_MIN;
}

static int needs_matrix(const pyaco_aco_rules *rules)
{
    return rules->choice != PYACO_CHOICE_GREATEST || rules->trail != PYACO_TRAIL_PAIRS ||
           rules->update != PYACO_UPDATE_COLONY;
}

static void aco_set_up(pa_sequencer *search, const void *given)
{
    const aco_settings *settings = given;
    aco *self = (aco *)search;
    int job;
    if (!search->has_best) {
        for (job = 0; job < search->jobs.count; job++)
            search->scratch[job] = job;
        pa_offer(search, search->scratch);
    }
    self->winner = -1;
    self->colony.rules = *settings->rules;
    pa_colony_init(&self->colony, search, settings->options);
    if (needs_matrix(settings->rules))
        pa_matrix_init(&self->colony);
    if (settings->rules->local_search)
        pa_descent_init(&self->descent, &self->colony);
}

static int best_ant(const pa_colony *colony)
{
    int ant, best = 0;
    for (ant = 1; ant < colony->options.ants; ant++)
        if (colony->ants[ant].lmax < colony->ants[best].lmax)
            best = ant;
    return best;
}

static void aco_step(pa_sequencer *search)
{
    aco *self = (aco *)search;
    pa_colony *colony = &self->colony;
    double lmax;
    if (self->winner < 0) {
        if (!pa_ants_walk(colony))
            return;
        self->winner = best_ant(colony);
        if (colony->rules.local_search)
            pa_descent_start(&self->descent, &colony->ants[self->winner]);
    }
    if (colony->rules.local_search && !pa_descend(&self->descent))
        return;
    pa_colony_sequence(colony, self->winner, search->scratch);
    lmax = pa_offer(search, search->scratch);
    if (colony->matrix.levels)
        pa_matrix_reinforce(colony, search->scratch, lmax);
    else
        pa_colony_reinforce(colony, search->scratch, lmax, HUGE_VAL);
    pa_end_iteration(search, lmax);
    self->winner = -1;
}

static const pa_method aco_method = {sizeof(aco), aco_valid, aco_set_up, aco_step};

pyaco_error pyaco_aco_create_with_rules(const pyaco_jobs *jobs, const pyaco_aco_options *options,
                                        const pyaco_aco_rules *rules, const int *initial,
                                        pyaco_random random, pyaco_search **search)
{
    aco_settings settings;
    settings.options = options;
    settings.rules = rules;
    return pa_search_create(&aco_method, jobs, &settings, initial, &random, search);
}

pyaco_error pyaco_aco_create(const pyaco_jobs *jobs, const pyaco_aco_options *options,
                             const int *initial, pyaco_random random, pyaco_search **search)
{
    static const pyaco_aco_rules of_the_thesis = {PYACO_CHOICE_GREATEST, PYACO_TRAIL_PAIRS,
                                                  PYACO_UPDATE_COLONY, 0};
    return pyaco_aco_create_with_rules(jobs, options, &of_the_thesis, initial, random, search);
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

static double level_between(const pa_colony *colony, int from, int to)
{
    const pa_pair *pair;
    if (colony->matrix.levels)
        return colony->matrix.levels[(size_t)from * (size_t)colony->count + (size_t)to];
    pair = pa_row_find(&colony->trail.rows[colony->slot_of_job[from]], colony->slot_of_job[to]);
    return pair ? pair->level : 1;
}

pyaco_error pyaco_aco_trail(const pyaco_search *search, int from, int to, double *level)
{
    const pa_colony *colony = colony_of(search);
    if (!colony || !PA_WITHIN(from, 0, colony->count - 1) || !PA_WITHIN(to, 0, colony->count - 1) ||
        !level)
        return PYACO_INVALID;
    *level = level_between(colony, from, to);
    return PYACO_OK;
}

pyaco_error pyaco_aco_levels(const pyaco_search *search, double *levels, double *tau0)
{
    const pa_colony *colony = colony_of(search);
    int from, to;
    if (!colony || !levels || !tau0)
        return PYACO_INVALID;
    for (from = 0; from < colony->count; from++)
        for (to = 0; to < colony->count; to++)
            *levels++ = level_between(colony, from, to);
    *tau0 = 1 / (colony->count * colony->first_lmax);
    return PYACO_OK;
}
