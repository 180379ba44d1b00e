/* Tabu search on a critical path, for the worst lateness or the makespan of a shop without
 * calendars or changeovers. There heads and tails give a close estimate of each move at little
 * cost. */
#ifndef PA_SHOP_TABU_H
#define PA_SHOP_TABU_H

#include "../../search/search.h"
#include "../timing/reorder.h"

/* A power of two. Pairs that share an entry share a ban, which is harmless. */
#define PA_BANS 32768

/* A step of the critical path. */
typedef struct {
    int step;
    double time;
    double ready, beyond; /* its head and its tail by its links alone */
    double start;         /* scratch */
} pa_critical;

/* A step goes to a mode, just before the node `ahead`. */
typedef struct {
    int step, mode, ahead;
    double estimate;
} pa_insertion;

typedef struct {
    pyaco_search *search;
    pa_layout *layout;
    double *tails; /* by node: the worst lateness that follows from its start, less that start */
    double *own;   /* by step: the same from its end, for the order that it ends */
    double *waits; /* by step: before its node's `after` */
    pa_critical *path;
    int path_length;
    long *pair_bans; /* until when one step may not be put back before another */
    long *mode_bans; /* until when a step may not go back to a mode */
    long moves;
    int *backwards; /* scratch, for the path */
    pa_carrier carrier;
    double value; /* of the layout */
    double work;
} pa_shop_tabu;

#define PA_PAIR_BAN(tabu, first, second) \
    (tabu)->pair_bans[((unsigned)(first)*40503u + (unsigned)(second)) % PA_BANS]

#define PA_SUITS_TABU(shop)                                                                        \
    (PA_IS_MINIMAX(shop) && !(shop)->has_calendars && !(shop)->has_changeovers && !(shop)->lots && \
     !(shop)->materials)

/* The tail from a step's end, by its order and its links alone. */
static PA_INLINE double pa_tail_beyond(const pa_shop_tabu *tabu, int step)
{
    const pa_node *node = tabu->layout->nodes + step;
    double tail = tabu->tails[node->after] + tabu->waits[step];
    const pa_neighbour *link;
    if (node->is_branch)
        PA_EACH (link, tabu->layout->shop->after, step)
            tail = PA_MAX(tail, tabu->tails[link->step] + link->wait);
    return PA_MAX(tail, tabu->own[step]);
}

/* May leave the pool failed. */
void pa_shop_tabu_init(pa_shop_tabu *tabu, pyaco_search *search, pa_layout *layout);

/* After the layout was loaded. */
void pa_shop_tabu_start(pa_shop_tabu *tabu);

/* Makes the best move that is not banned, or that promises less than `record`. False if there is
 * no move at all. */
int pa_shop_tabu_move(pa_shop_tabu *tabu, double record);

/* The neighbourhood. Its step is -1 if there is none. */
pa_insertion pa_best_insertion(pa_shop_tabu *tabu, double record);

#endif
