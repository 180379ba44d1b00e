/* The rules from the literature: the roulette wheel, a trail of places, and the max-min update.
 *
 * The short cuts of choice.h hold only for the thesis's own rules. These work on the trail in
 * full, and look at every job that an ant may choose. */
#include "colony.h"

#include <assert.h>
#include <math.h>

static double *level_of(const pa_colony *colony, int row, int job)
{
    return &colony->matrix.levels[(size_t)row * (size_t)colony->count + (size_t)job];
}

static size_t cell_count(const pa_colony *colony)
{
    return (size_t)colony->count * (size_t)colony->count;
}

void pa_matrix_init(pa_colony *colony)
{
    pa_pool *pool = &colony->search->shape.pool;
    pa_matrix *matrix = &colony->matrix;
    double first_level = 1;
    size_t cell;
    /* Taken first, this shows that the size of a row does not overflow. */
    matrix->earlier = PA_TAKE(pool, colony->count, double);
    matrix->costs = PA_TAKE(pool, colony->count, double);
    matrix->choices = PA_TAKE(pool, colony->count, int);
    if (!pool->failed)
        matrix->levels =
            pa_take(pool, (size_t)colony->count, (size_t)colony->count * sizeof(double));
    if (pool->failed)
        return;
    if (colony->rules.update == PYACO_UPDATE_MAX_MIN) /* it starts at its upper limit */
        first_level = pa_deposit(colony, colony->search->shape.progress.best);
    for (cell = 0; cell < cell_count(colony); cell++)
        matrix->levels[cell] = first_level;
}

/* Merkle and Middendorf's summation rule. The ants walk in lockstep, so the levels at the places
 * that are filled change no more in this iteration. */
void pa_matrix_enter_position(const pa_colony *colony)
{
    double *earlier = colony->matrix.earlier;
    int job;
    if (colony->rules.trail != PYACO_TRAIL_SUMMATION)
        return;
    for (job = 0; job < colony->count; job++)
        earlier[job] =
            colony->position == 0 ? 0 : earlier[job] + *level_of(colony, colony->position - 1, job);
}

/* Lists the unscheduled jobs whose ranks are from `low` to before `high`. Returns how many. */
static int list_choices(const pa_colony *colony, const pa_ant *ant, int low, int high)
{
    int count = 0, rank;
    for (rank = low; rank < high; rank++) {
        int at = colony->slot_of_rank[rank];
        colony->matrix.choices[count] = at;
        count += ant->candidates.has[at] | ant->others.has[at];
    }
    PA_SPEND(colony->search, high - low);
    return count;
}

/* Equation 8. It fills in the cost of each choice, and returns the first with the least. */
static int greatest_term(const pa_colony *colony, const pa_ant *ant, int row, int count)
{
    const pa_matrix *matrix = &colony->matrix;
    int logarithmic = colony->logarithmic, best = 0, k;
    for (k = 0; k < count; k++) {
        const pa_slot *slot = &colony->slots[matrix->choices[k]];
        double level = matrix->earlier[slot->job] + *level_of(colony, row, slot->job);
        double fv2 = PA_MAX(slot->release, ant->time) + slot->offset;
        double delay = PA_DELAY(colony, logarithmic, fv2);
        double weight = PA_PAIR_WEIGHT(colony, logarithmic, slot->weight, level);
        matrix->costs[k] = PA_COST(logarithmic, delay, weight);
        if (matrix->costs[k] < matrix->costs[best])
            best = k;
    }
    return best;
}

/* Equation 9. Each term counts as its share of the greatest, which is that of `best`. */
static int roulette_wheel(const pa_colony *colony, int count, int best)
{
    double *costs = colony->matrix.costs, least = costs[best], total = 0, ball;
    int k;
    if (least == (colony->logarithmic ? -HUGE_VAL : 0)) /* its term is infinite */
        return best;
    for (k = 0; k < count; k++) {
        total += colony->logarithmic ? exp(least - costs[k]) : least / costs[k];
        costs[k] = total;
    }
    ball = PA_UNIFORM(colony->search) * total;
    for (k = 0; k < count; k++)
        if (ball < costs[k])
            return k;
    return best;
}

int pa_matrix_choose(const pa_colony *colony, const pa_ant *ant)
{
    int explores = PA_UNIFORM(colony->search) > colony->options.q0;
    int excludes = explores && colony->options.exclude_candidates && ant->frontier < colony->count;
    int count = list_choices(colony, ant, excludes ? ant->frontier : 0,
                             explores ? colony->count : ant->frontier);
    int row =
        colony->rules.trail == PYACO_TRAIL_PAIRS ? colony->slots[ant->last].job : colony->position;
    int chosen = greatest_term(colony, ant, row, count), at;
    assert(count > 0);
    if (explores && colony->rules.choice == PYACO_CHOICE_ROULETTE)
        chosen = roulette_wheel(colony, count, chosen);
    at = colony->matrix.choices[chosen];
    if (colony->rules.update == PYACO_UPDATE_COLONY) { /* equation 10 */
        double *level = level_of(colony, row, colony->slots[at].job);
        *level = 1 + colony->options.rho_local * (*level - 1);
    }
    return at;
}

/* Sets each level of a sequence to kept * level + added. */
static void lay_trail(const pa_colony *colony, const int *sequence, double kept, double added)
{
    int is_of_pairs = colony->rules.trail == PYACO_TRAIL_PAIRS, k;
    for (k = is_of_pairs ? 1 : 0; k < colony->count; k++) {
        double *level = level_of(colony, is_of_pairs ? sequence[k - 1] : k, sequence[k]);
        *level = kept * *level + added;
    }
}

/* Stuetzle and Hoos's update: all of the trail evaporates, and stays within limits. */
static void max_min_update(const pa_colony *colony, const int *sequence, double added)
{
    double *levels = colony->matrix.levels;
    double upper = pa_deposit(colony, colony->search->shape.progress.best);
    double lower = upper / (2.0 * colony->count);
    size_t cell;
    for (cell = 0; cell < cell_count(colony); cell++)
        levels[cell] *= colony->options.rho_global;
    lay_trail(colony, sequence, 1, added);
    for (cell = 0; cell < cell_count(colony); cell++)
        levels[cell] = PA_MIN(PA_MAX(levels[cell], lower), upper);
}

void pa_matrix_reinforce(const pa_colony *colony, const int *sequence, double lmax)
{
    double kept = colony->options.rho_global, added = (1 - kept) * pa_deposit(colony, lmax);
    if (colony->rules.update == PYACO_UPDATE_MAX_MIN)
        max_min_update(colony, sequence, added);
    else
        lay_trail(colony, sequence, kept, added); /* equation 11 */
}
