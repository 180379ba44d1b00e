/* The ants' walk, in lockstep: each position is filled by every ant in turn. */
#include "choice.h"

#include <assert.h>

/* What a move costs beside its scan, in jobs looked at. */
#define MOVE_WORK 16

static PA_INLINE double frontier_release(const pa_colony *colony, const pa_ant *ant)
{
    return colony->slots[colony->slot_of_rank[ant->frontier]].release;
}

static PA_INLINE void advance_frontier(const pa_colony *colony, pa_ant *ant)
{
    int rank = ant->frontier;
    while (rank < colony->count && !ant->others.has[colony->slot_of_rank[rank]])
        rank++;
    ant->frontier = rank;
}

/* Makes the first of the others a candidate. */
static PA_INLINE void admit(const pa_colony *colony, pa_ant *ant)
{
    int slot = colony->slot_of_rank[ant->frontier++];
    PA_FLIP(&ant->others, slot, 0);
    PA_FLIP(&ant->candidates, slot, 1);
    ant->candidates.first = PA_MIN(ant->candidates.first, PA_WORD_OF(slot));
    ant->candidate_count++;
    advance_frontier(colony, ant);
}

static void admit_until(const pa_colony *colony, pa_ant *ant, double time)
{
    while (ant->frontier < colony->count && frontier_release(colony, ant) <= time)
        admit(colony, ant);
}

/* Admits candidates until the list is full. */
static PA_INLINE void fill_list(const pa_colony *colony, pa_ant *ant)
{
    while (ant->candidate_count < colony->options.candidates && ant->frontier < colony->count)
        admit(colony, ant);
}

static PA_INLINE void take_slot(const pa_colony *colony, pa_ant *ant, int at)
{
    const pa_slot *slot = &colony->slots[at];
    assert((slot->rank < ant->frontier ? ant->candidates : ant->others).has[at]);
    ant->path[colony->position] = ant->last = at;
    ant->time = PA_MAX(ant->time, slot->release) + slot->processing;
    ant->lmax = PA_MAX(ant->lmax, ant->time - slot->due);
    if (slot->rank < ant->frontier) {
        PA_FLIP(&ant->candidates, at, 0);
        ant->candidate_count--;
    } else {
        PA_FLIP(&ant->others, at, 0);
        advance_frontier(colony, ant);
    }
    fill_list(colony, ant);
}

/* The hybrid's candidates: the jobs released by the time the machine can next
 * work. An exploring ant waits for one more release. */
static void admit_released(const pa_colony *colony, pa_ant *ant, int explores)
{
    admit_until(colony, ant, ant->time);
    if ((explores || ant->candidate_count == 0) && ant->frontier < colony->count)
        admit_until(colony, ant, frontier_release(colony, ant));
}

static PA_INLINE void move_ant(const pa_colony *colony, int logarithmic, pa_ant *ant)
{
    const pa_row *row = &colony->trail.rows[ant->last];
    int explores = ant->explores;
    ant_choice best = {0, 0, NULL};
    best.cost = HUGE_VAL;
    if (colony->released_only) {
        admit_released(colony, ant, explores);
        explores = 0;
    }
    explores = explores && ant->frontier < colony->count;
    if (explores)
        choose(colony, logarithmic, row, &ant->others,
               PA_MAX(ant->time, frontier_release(colony, ant)), &best);
    if (!explores || !colony->options.exclude_candidates)
        choose(colony, logarithmic, row, &ant->candidates, ant->time, &best);
    if (best.pair) { /* equation 10, which leaves an untouched pair as it is */
        best.pair->level = 1 + colony->options.rho_local * (best.pair->level - 1);
        best.pair->weight =
            PA_PAIR_WEIGHT(colony, logarithmic, colony->slots[best.slot].weight, best.pair->level);
    }
    take_slot(colony, ant, best.slot);
}

static int first_slot(const pa_colony *colony, const pa_ant *ant)
{
    pa_sequencer *search = colony->search;
    if (colony->released_only)
        return colony->slot_of_job[search->shape.best[0]];
    if (colony->options.start == PYACO_START_RANDOM)
        return colony->slot_of_job[pa_below(&search->shape, colony->count)];
    if (search->shape.progress.iterations == 0)
        return colony->slot_of_rank[colony->turn % colony->count];
    if (colony->options.start == PYACO_START_LAST)
        return ant->last;
    return ant->path[pa_below(&search->shape, PA_MAX(1, 3 * colony->count / 10))];
}

static void set_out(const pa_colony *colony, pa_ant *ant)
{
    assert(ant->candidate_count == 0);
    pa_set_fill(&ant->others, colony->count);
    ant->frontier = 0;
    ant->time = 0;
    ant->lmax = -HUGE_VAL;
    if (colony->rules.trail == PYACO_TRAIL_PAIRS) {
        take_slot(colony, ant, first_slot(colony, ant));
    } else { /* a trail of places guides the first job like any other */
        fill_list(colony, ant);
        take_slot(colony, ant, pa_matrix_choose(colony, ant));
    }
    colony->search->shape.work -= MOVE_WORK + ant->candidate_count + (long)colony->words;
}

void pa_ants_init(pa_colony *colony)
{
    pa_pool *pool = &colony->search->shape.pool;
    size_t ants = (size_t)colony->options.ants, count = (size_t)colony->count, k;
    size_t words = colony->words = PA_WORD_OF(count) + 1;
    int *paths = pa_take(pool, ants, count * sizeof *paths);
    pa_word *sets = pa_take(pool, ants, 2 * words * sizeof *sets);
    unsigned char *flags = pa_take(pool, ants, 2 * (count + 1));
    colony->ants = PA_TAKE(pool, ants, pa_ant);
    for (k = 0; k < ants && !pool->failed; k++) {
        colony->ants[k].path = paths + k * count;
        colony->ants[k].candidates.words = sets + 2 * k * words;
        colony->ants[k].others.words = sets + (2 * k + 1) * words;
        colony->ants[k].candidates.has = flags + 2 * k * (count + 1);
        colony->ants[k].others.has = flags + (2 * k + 1) * (count + 1);
    }
}

/* Fills the position for the ants from `turn` on, while there is work left.
 * Returns the next turn. The colony comes as a copy and the draws come first, so
 * that no store or call in the loop makes the compiler read its fields again. */
static PA_INLINE int fill_position(const pa_colony colony, int logarithmic)
{
    pa_sequencer *search = colony.search;
    int ants = colony.options.ants, turn = colony.turn, k;
    if (turn == 0)
        for (k = 0; k < ants; k++)
            colony.ants[k].explores = PA_UNIFORM(search) > colony.options.q0;
    for (; turn < ants && search->shape.work > 0; turn++) {
        move_ant(&colony, logarithmic, &colony.ants[turn]);
        search->shape.work -= MOVE_WORK;
    }
    return turn;
}

int pa_ants_walk(pa_colony *colony)
{
    while (colony->search->shape.work > 0) {
        pa_ant *ant = &colony->ants[colony->turn];
        if (colony->matrix.levels && colony->turn == 0)
            pa_matrix_enter_position(colony);
        if (colony->position == 0) {
            set_out(colony, ant);
            colony->turn++;
        } else if (colony->matrix.levels) {
            take_slot(colony, ant, pa_matrix_choose(colony, ant));
            colony->turn++;
        } else {
            colony->turn =
                colony->logarithmic ? fill_position(*colony, 1) : fill_position(*colony, 0);
        }
        if (colony->turn < colony->options.ants)
            continue;
        colony->turn = 0;
        if (++colony->position == colony->count) {
            colony->position = 0;
            return 1;
        }
    }
    return 0;
}
