/* Choosing a move among those that are not tabu. */
#include "tabu_moves.h"

#include <math.h>

static void forget_neighbours(pa_tabu_mover *tabu)
{
    tabu->allowed.lmax = tabu->barred.lmax = HUGE_VAL;
    tabu->compared = 0;
}

void pa_tabu_init(pa_tabu_mover *tabu, pa_sequencer *search, int tenure, int neighbours)
{
    pa_mover_init(&tabu->mover, search);
    tabu->tenure = tenure;
    tabu->neighbours = neighbours;
    tabu->rests_until = PA_TAKE(&search->shape.pool, search->jobs.count, double);
}

void pa_tabu_load(pa_tabu_mover *tabu, const int *sequence)
{
    pa_mover_load(&tabu->mover, sequence);
    tabu->clock += tabu->tenure;
    forget_neighbours(tabu);
}

/* A resting job may still move if that gives the best sequence yet. */
static void compare_move(pa_tabu_mover *tabu, pa_move move)
{
    const pa_mover *mover = &tabu->mover;
    int rests = tabu->rests_until[mover->sequence[move.from]] > tabu->clock;
    pa_move *best =
        rests && move.lmax >= mover->search->shape.progress.best ? &tabu->barred : &tabu->allowed;
    if (move.lmax < best->lmax)
        *best = move;
}

int pa_tabu_step(pa_tabu_mover *tabu)
{
    pa_mover *mover = &tabu->mover;
    pa_move move;
    mover->search->shape.work--;
    if (mover->movable_count == 0)
        return 1;
    compare_move(tabu, pa_mover_draw(mover));
    if (++tabu->compared < PA_MIN(tabu->neighbours, mover->movable_count))
        return 0;
    move = tabu->allowed.lmax < HUGE_VAL ? tabu->allowed : tabu->barred;
    /* A rest of random length keeps the search out of cycles. */
    tabu->rests_until[mover->sequence[move.from]] =
        ++tabu->clock + 1 + pa_below(&mover->search->shape, tabu->tenure);
    pa_mover_apply(mover, move);
    forget_neighbours(tabu);
    return 1;
}
