/* Setting up a colony, and its trail's global update. */
#include "colony.h"

#include <math.h>

#define MAX_EXPONENT 1000

int pa_colony_valid(const pyaco_aco_options *options)
{
    return options->ants >= 1 && options->candidates >= 1 && options->stall >= 1 &&
           PA_WITHIN(options->q0, 0, 1) && PA_WITHIN(options->rho_local, 0, 1) &&
           PA_WITHIN(options->rho_global, 0, 1) && PA_WITHIN(options->alpha, 0, MAX_EXPONENT) &&
           PA_WITHIN(options->beta, 0, MAX_EXPONENT) && PA_WITHIN(options->phi, 0, MAX_EXPONENT) &&
           (unsigned)options->start <= PYACO_START_SELECTIVE &&
           (unsigned)options->visibility <= PYACO_SEE_LATENESS;
}

static void number_slots(pa_colony *colony)
{
    pa_sequencer *search = colony->search;
    int *by_due = search->scratch, k;
    pa_sort(search->jobs.due, colony->count, search->dispatcher.room, by_due);
    for (k = 0; k < colony->count; k++) {
        pa_slot *slot = &colony->slots[k];
        slot->job = by_due[k];
        slot->release = search->jobs.release[slot->job];
        slot->processing = search->jobs.processing[slot->job];
        slot->due = search->jobs.due[slot->job];
        colony->slot_of_job[slot->job] = k;
    }
    for (k = 0; k < colony->count; k++) {
        colony->slot_of_rank[k] = colony->slot_of_job[search->dispatcher.by_release[k]];
        colony->slots[colony->slot_of_rank[k]].rank = k;
    }
}

/* Local updates only draw a level towards 1, so until the next global update a
 * pair's weight stays between its present one and that of its job. */
static void rank_pairs(const pa_colony *colony)
{
    pa_row *row;
    int k;
    for (row = colony->trail.rows; row < colony->trail.rows + colony->count; row++) {
        for (k = 0; k < row->size; k++) {
            pa_pair *pair = &row->pairs[k];
            pair->least_weight = PA_MIN(pair->weight, colony->slots[pair->to].weight);
        }
        pa_row_tidy(row, colony->count); /* a slot that is in no set */
    }
}

void pa_colony_init(pa_colony *colony, pa_sequencer *search, const pyaco_aco_options *options)
{
    pa_pool *pool = &search->shape.pool;
    colony->search = search;
    colony->options = *options;
    colony->count = search->jobs.count;
    colony->slots = PA_TAKE(pool, colony->count, pa_slot);
    colony->slot_of_job = PA_TAKE(pool, colony->count, int);
    colony->slot_of_rank = PA_TAKE(pool, colony->count, int);
    colony->trail.rows = PA_TAKE(pool, colony->count, pa_row);
    search->stall = options->stall;
    if (pool->failed)
        return;
    number_slots(colony);
    pa_weigh_jobs(colony);
    rank_pairs(colony);
    pa_ants_init(colony);
}

void pa_colony_sequence(const pa_colony *colony, int ant, int *sequence)
{
    int k;
    for (k = 0; k < colony->count; k++)
        sequence[k] = colony->slots[colony->ants[ant].path[k]].job;
}

void pa_colony_reinforce(pa_colony *colony, const int *sequence, double lmax, double ceiling)
{
    double kept = colony->options.rho_global, added = (1 - kept) * pa_deposit(colony, lmax);
    int k;
    for (k = 1; k < colony->count; k++) {
        pa_row *row = &colony->trail.rows[colony->slot_of_job[sequence[k - 1]]];
        pa_pair *pair =
            pa_row_touch(row, &colony->search->shape.pool, colony->slot_of_job[sequence[k]]);
        if (!pair)
            return;
        pair->level = kept * pair->level + added;
        pair->level = PA_MIN(pair->level, ceiling);
        pair->weight = PA_PAIR_WEIGHT(colony, colony->logarithmic, colony->slots[pair->to].weight,
                                      pair->level);
        if (pair->level < 1)
            colony->trail.repels = 1;
    }
    rank_pairs(colony);
}
