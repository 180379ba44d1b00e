/* The tabu search's neighbourhood. In each block of the critical path, a step goes to an end of the
 * block, or an end goes inside: N7 of Zhang, Li, Guan and Rao, with the estimates of Balas and
 * Vazacopoulos. And a critical step goes to another machine, as with Mastrolilli and Gambardella.
 */
#include <math.h>

#include "tabu.h"

typedef struct {
    pa_shop_tabu *tabu;
    double record;
    pa_insertion best, fallback; /* the second is a random one of those that are banned */
    int ties, banned;
} election;

static void nominate(election *vote, int step, int mode, int ahead, double estimate, int is_banned)
{
    pa_insertion *chosen = &vote->best;
    if (is_banned && estimate >= vote->record) {
        if (vote->best.step >= 0 || pa_below(vote->tabu->search, ++vote->banned) > 0)
            return;
        chosen = &vote->fallback;
    } else {
        vote->ties = estimate < chosen->estimate ? 1 : vote->ties + 1;
        if (vote->ties > 1 && pa_below(vote->tabu->search, vote->ties) > 0)
            return;
    }
    chosen->step = step;
    chosen->mode = mode;
    chosen->ahead = ahead;
    chosen->estimate = estimate;
}

/* False only if there is no path from one step to the other. */
static PA_INLINE int may_have_path(const pa_shop_tabu *tabu, int from, int to)
{
    const pa_node *one = tabu->layout->nodes + from, *other = tabu->layout->nodes + to;
    return from == to || (one->slot < other->slot && one->end <= other->end - other->mode.time &&
                          tabu->tails[from] - one->mode.time >= tabu->tails[to]);
}

static int may_follow(const pa_shop_tabu *tabu, int step, int node)
{
    const pa_neighbour *link;
    if (PA_IS_STEP(tabu->layout, node))
        PA_EACH (link, tabu->layout->shop->after, step)
            if (may_have_path(tabu, link->step, node))
                return 0;
    return 1;
}

static int may_precede(const pa_shop_tabu *tabu, int step, int node)
{
    const pa_neighbour *link;
    if (PA_IS_STEP(tabu->layout, node))
        PA_EACH (link, tabu->layout->shop->before, step)
            if (may_have_path(tabu, node, link->step))
                return 0;
    return 1;
}

/* `moved` goes just after `last`. */
static void try_later(election *vote, pa_critical *moved, pa_critical *last)
{
    pa_shop_tabu *tabu = vote->tabu;
    const pa_node *nodes = tabu->layout->nodes;
    int ahead = nodes[last->step].next, is_banned = 0;
    double time = nodes[nodes[moved->step].previous].end, tail, estimate;
    pa_critical *each;
    for (each = moved + 1; each <= last; each++) {
        each->start = PA_MAX(time, each->ready);
        time = each->start + each->time;
    }
    tail = PA_MAX(tabu->tails[ahead], moved->beyond) + moved->time;
    estimate = PA_MAX(time, moved->ready) + tail;
    for (each = last; each > moved; each--) {
        tail = PA_MAX(tail, each->beyond) + each->time;
        estimate = PA_MAX(estimate, each->start + tail);
    }
    tabu->work += 1 + (double)(last - moved) / 2;
    if (estimate > vote->best.estimate || !may_follow(tabu, moved->step, last->step))
        return;
    for (each = last; each > moved; each--)
        is_banned |= PA_PAIR_BAN(tabu, each->step, moved->step) > tabu->moves;
    nominate(vote, moved->step, nodes[moved->step].mode_index, ahead, estimate, is_banned);
}

/* `moved` goes just before `first`. */
static void try_earlier(election *vote, pa_critical *moved, pa_critical *first)
{
    pa_shop_tabu *tabu = vote->tabu;
    const pa_node *nodes = tabu->layout->nodes;
    int is_banned = 0;
    double start = PA_MAX(nodes[nodes[first->step].previous].end, moved->ready);
    double time = start + moved->time, tail = tabu->tails[nodes[moved->step].next];
    double estimate = -HUGE_VAL;
    pa_critical *each;
    for (each = first; each < moved; each++) {
        each->start = PA_MAX(time, each->ready);
        time = each->start + each->time;
    }
    while (each > first) {
        each--;
        tail = PA_MAX(tail, each->beyond) + each->time;
        estimate = PA_MAX(estimate, each->start + tail);
    }
    tail = PA_MAX(tail, moved->beyond) + moved->time;
    estimate = PA_MAX(estimate, start + tail);
    tabu->work += 1 + (double)(moved - first) / 2;
    if (estimate > vote->best.estimate || !may_precede(tabu, moved->step, first->step))
        return;
    for (; each < moved; each++)
        is_banned |= PA_PAIR_BAN(tabu, moved->step, each->step) > tabu->moves;
    nominate(vote, moved->step, nodes[moved->step].mode_index, first->step, estimate, is_banned);
}

static void try_block(election *vote, pa_critical *first, pa_critical *last)
{
    const pa_shop_tabu *tabu = vote->tabu;
    const pa_layout *layout = tabu->layout;
    const pa_node *node = layout->nodes + first->step;
    /* A block that starts as soon as its machine can cannot gain at its front, and one that ends
     * the makespan cannot gain at its back. */
    int front_matters = PA_IS_STEP(layout, node->previous) ||
                        node->end - node->mode.time > layout->nodes[node->previous].end;
    int back_matters =
        last < tabu->path + tabu->path_length - 1 || layout->shop->objective != PYACO_MAKESPAN;
    int length = (int)(last - first), jump;
    for (jump = 1; jump <= PA_MIN(length, LONGEST_JUMP); jump++) {
        if (front_matters) {
            try_later(vote, first, first + jump);
            if (jump > 1)
                try_earlier(vote, first + jump, first);
        }
        if (back_matters && !(front_matters && jump == length)) {
            try_later(vote, last - jump, last);
            if (jump > 1)
                try_earlier(vote, last, last - jump);
        }
    }
}

static void try_mode(election *vote, const pa_critical *moved, int index)
{
    pa_shop_tabu *tabu = vote->tabu;
    const pa_layout *layout = tabu->layout;
    const pa_mode *mode = layout->shop->modes + index;
    const pa_node *nodes = layout->nodes, *node = nodes + moved->step;
    int ring = PA_RING_OF(layout, mode->machine), previous = ring, ahead, best = -1;
    double least = HUGE_VAL, left_behind = nodes[node->previous].end + tabu->tails[node->next];
    tabu->work += 1;
    if (PA_MAX(moved->ready + mode->time + moved->beyond, left_behind) > vote->best.estimate)
        return;
    for (ahead = nodes[ring].next;; previous = ahead, ahead = nodes[ahead].next) {
        double end = PA_MAX(nodes[previous].end, moved->ready) + mode->time;
        double estimate = end + PA_MAX(tabu->tails[ahead], moved->beyond);
        tabu->work += 0.4;
        if (end + moved->beyond > PA_MIN(least, vote->best.estimate))
            break;
        if (estimate < least && estimate <= vote->best.estimate &&
            (ahead == ring || nodes[ahead].end > moved->ready) &&
            may_follow(tabu, moved->step, previous) && may_precede(tabu, moved->step, ahead)) {
            least = estimate;
            best = ahead;
        }
        if (ahead == ring)
            break;
    }
    if (best >= 0)
        nominate(vote, moved->step, index, best, PA_MAX(least, left_behind),
                 tabu->mode_bans[index] > tabu->moves);
}

pa_insertion pa_best_insertion(pa_shop_tabu *tabu, double record)
{
    const pa_node *nodes = tabu->layout->nodes;
    const int *first_mode = tabu->layout->shop->first_mode;
    pa_critical *first, *each, *end = tabu->path + tabu->path_length;
    election vote;
    int mode;
    vote.tabu = tabu;
    vote.record = record;
    vote.ties = vote.banned = 0;
    vote.best.step = vote.best.mode = vote.best.ahead = -1;
    vote.best.estimate = HUGE_VAL;
    vote.fallback = vote.best;
    for (first = each = tabu->path; each < end; each++)
        if (each + 1 == end || nodes[each->step].next != each[1].step) {
            try_block(&vote, first, each);
            first = each + 1;
        }
    for (each = tabu->path; each < end; each++)
        for (mode = first_mode[each->step]; mode < first_mode[each->step + 1]; mode++)
            if (tabu->layout->shop->modes[mode].machine != nodes[each->step].mode.machine)
                try_mode(&vote, each, mode);
    return vote.best.step >= 0 ? vote.best : vote.fallback;
}
