/* A generational genetic algorithm on permutations. A step makes one member. */
#include <string.h>

#include "critical_moves.h"

#define TOURNAMENT 3

typedef struct {
    int *sequences;
    double *lmax;
} generation;

typedef struct {
    pa_sequencer search;
    pyaco_genetic_options options;
    generation parents, children;
    int born;       /* the children made so far */
    int *ranking;   /* the parents, best first */
    pa_coded *room; /* for sorting them */
    double *keys;
    char *taken;
} genetic;

static int *member(const genetic *self, const generation *group, int index)
{
    return group->sequences + (size_t)index * (size_t)self->search.jobs.count;
}

/* Sorts the jobs by a random blend of release and due times, blurred a little. */
static void found(genetic *self, int *child)
{
    pa_sequencer *search = &self->search;
    const pyaco_jobs *jobs = &search->jobs;
    double blend = PA_UNIFORM(search), blur = pa_mean_processing(jobs);
    int job;
    for (job = 0; job < jobs->count; job++)
        self->keys[job] =
            blend * jobs->release[job] + (1 - blend) * jobs->due[job] + blur * PA_UNIFORM(search);
    pa_sort(self->keys, jobs->count, search->dispatcher.room, child);
    search->shape.work -= 20L * PA_MIN(jobs->count, 1000000);
}

static const int *select_parent(genetic *self)
{
    int rank = self->options.population, round;
    for (round = 0; round < TOURNAMENT; round++) {
        int rival = pa_below(&self->search.shape, self->options.population);
        rank = PA_MIN(rank, rival);
    }
    return member(self, &self->parents, self->ranking[rank]);
}

/* Two-point order crossover: the jobs between two cuts take the father's order. */
static void cross(genetic *self, int *child, const int *father)
{
    int count = self->search.jobs.count;
    int one = pa_below(&self->search.shape, count), other = pa_below(&self->search.shape, count);
    int low = PA_MIN(one, other), high = PA_MAX(one, other), k;
    memset(self->taken, 0, (size_t)count);
    for (k = low; k <= high; k++)
        self->taken[child[k]] = 1;
    for (k = 0; low <= high; k++) {
        child[low] = father[k];
        low += self->taken[father[k]];
    }
}

static void breed(genetic *self, int *child)
{
    pa_sequencer *search = &self->search;
    int count = search->jobs.count;
    pa_copy_sequence(child, select_parent(self), count);
    if (PA_UNIFORM(search) < self->options.crossover)
        cross(self, child, select_parent(self));
    if (PA_UNIFORM(search) < self->options.mutation) {
        int from = pa_below(&search->shape, count);
        pa_shift(child, from, pa_below(&search->shape, count));
    }
    search->shape.work -= count;
}

static void end_generation(genetic *self)
{
    generation grown = self->children;
    self->children = self->parents;
    self->parents = grown;
    self->born = 0;
    pa_sort(grown.lmax, self->options.population, self->room, self->ranking);
    pa_end_iteration(&self->search, grown.lmax[self->ranking[0]]);
}

static void genetic_step(pa_sequencer *search)
{
    genetic *self = (genetic *)search;
    /* The elite take the last places, so that a child as good as they are outranks them. */
    int left = self->options.population - 1 - self->born;
    int *child = member(self, &self->children, self->born);
    if (search->shape.progress.iterations == 0 && self->born == 0)
        pa_copy_sequence(child, search->shape.best, search->jobs.count);
    else if (search->shape.progress.iterations == 0)
        found(self, child);
    else if (left < self->options.elite)
        pa_copy_sequence(child, member(self, &self->parents, self->ranking[left]),
                         search->jobs.count);
    else
        breed(self, child);
    self->children.lmax[self->born++] = pa_offer(search, child);
    if (left == 0)
        end_generation(self);
}

static int genetic_valid(const pyaco_jobs *jobs, const void *given)
{
    const pyaco_genetic_options *options = given;
    (void)jobs;
    return options->population >= 2 && PA_WITHIN(options->elite, 0, options->population - 1) &&
           PA_WITHIN(options->crossover, 0, 1) && PA_WITHIN(options->mutation, 0, 1) &&
           options->stall >= 1;
}

static void take_generation(genetic *self, generation *group)
{
    size_t size = (size_t)self->options.population, count = (size_t)self->search.jobs.count;
    group->sequences = pa_take(&self->search.shape.pool, size, count * sizeof(int));
    group->lmax = PA_TAKE(&self->search.shape.pool, size, double);
}

static void genetic_set_up(pa_sequencer *search, const void *options)
{
    genetic *self = (genetic *)search;
    pa_pool *pool = &search->shape.pool;
    self->options = *(const pyaco_genetic_options *)options;
    search->stall = self->options.stall;
    if (!search->has_best)
        pa_offer_edd(search);
    take_generation(self, &self->parents);
    take_generation(self, &self->children);
    self->ranking = PA_TAKE(pool, self->options.population, int);
    self->room = pa_sort_room(pool, self->options.population);
    self->keys = PA_TAKE(pool, search->jobs.count, double);
    self->taken = PA_TAKE(pool, search->jobs.count, char);
}

pyaco_error pyaco_genetic_create(const pyaco_jobs *jobs, const pyaco_genetic_options *options,
                                 const int *initial, pyaco_random random, pyaco_search **search)
{
    static const pa_method method = {sizeof(genetic), genetic_valid, genetic_set_up, genetic_step};
    return pa_search_create(&method, jobs, options, initial, &random, search);
}
