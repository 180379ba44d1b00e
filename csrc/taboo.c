#include "taboo.h"

#include <math.h>

static void forget_neighbours(pa_taboo *taboo)
{
    taboo->allowed.lmax = taboo->barred.lmax = HUGE_VAL;
    taboo->compared = 0;
}

void pa_taboo_init(pa_taboo *taboo, pyaco_search *search, int tenure, int neighbours)
{
    pa_walk_init(&taboo->walk, search);
    taboo->tenure = tenure;
    taboo->neighbours = neighbours;
    taboo->rests_until = PA_TAKE(&search->pool, search->jobs.count, double);
}

void pa_taboo_load(pa_taboo *taboo, const int *sequence)
{
    pa_walk_load(&taboo->walk, sequence);
    taboo->clock += taboo->tenure;
    forget_neighbours(taboo);
}

/* A resting job may still move if that gives the best sequence yet. */
static void compare(pa_taboo *taboo, pa_move move)
{
    const pa_walk *walk = &taboo->walk;
    int rests = taboo->rests_until[walk->sequence[move.from]] > taboo->clock;
    pa_move *best =
        rests && move.lmax >= walk->search->progress.best ? &taboo->barred : &taboo->allowed;
    if (move.lmax < best->lmax)
        *best = move;
}

int pa_taboo_step(pa_taboo *taboo)
{
    pa_walk *walk = &taboo->walk;
    pa_move move;
    walk->search->work--;
    if (walk->movable_count == 0)
        return 1;
    compare(taboo, pa_walk_draw(walk));
    if (++taboo->compared < PA_MIN(taboo->neighbours, walk->movable_count))
        return 0;
    move = taboo->allowed.lmax < HUGE_VAL ? taboo->allowed : taboo->barred;
    /* A rest of random length keeps the walk out of cycles. */
    taboo->rests_until[walk->sequence[move.from]] =
        ++taboo->clock + 1 + pa_below(walk->search, taboo->tenure);
    pa_walk_apply(walk, move);
    forget_neighbours(taboo);
    return 1;
}
