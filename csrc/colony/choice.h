/* An ant's choice of its next job: the least cost in a set, ties to the first in
 * release order. weights.c defines the cost.
 *
 * Two short scans stand in for one over the whole set: the pairs stored in the
 * trail, and the jobs as if their pairs were untouched. Each runs by increasing
 * weight, and stops once even the least possible fv2 cannot win.
 *
 * Only ants.c includes this. `logarithmic` is passed down as a constant, so that
 * each form of the cost is compiled to a loop of its own. */
#ifndef PA_CHOICE_H
#define PA_CHOICE_H

#include "colony.h"

#include <math.h>

typedef struct {
    double cost;
    int slot;
    pa_pair *pair; /* NULL if the pair is untouched */
} ant_choice;

static PA_INLINE void consider(const pa_colony *colony, int logarithmic, const pa_row *row,
                               double time, int at, pa_pair *pair, ant_choice *best)
{
    const pa_slot *slot = &colony->slots[at];
    double fv2 = PA_MAX(slot->release, time) + slot->offset;
    double delay = PA_DELAY(colony, logarithmic, fv2);
    double cost = PA_COST(logarithmic, delay, pair ? pair->weight : slot->weight);
    if (cost > best->cost)
        return;
    /* On a tie with itself, a job keeps or gains its pair. */
    if (cost == best->cost && slot->rank >= colony->slots[best->slot].rank + (pair != NULL))
        return;
    /* Taking a stored pair for an untouched one is harmless unless that flatters it. */
    if (!pair && colony->trail.repels && pa_row_find(row, at))
        return;
    best->cost = cost;
    best->slot = at;
    best->pair = pair;
}

/* As bits. Four at a time compile to short sums, and leave the scans their registers. */
static PA_INLINE pa_word members_of_four(const unsigned char *has, const int *slots)
{
    pa_word a = has[slots[0]], b = has[slots[1]], c = has[slots[2]], d = has[slots[3]];
    return (a + 2 * b) + 4 * (c + 2 * d);
}

/* Most pairs lead to jobs outside the set. The head is sifted without a branch,
 * since a wrongly predicted one costs more than all its look-ups. */
static PA_INLINE void scan_pairs(const pa_colony *colony, int logarithmic, const pa_row *row,
                                 const pa_set *set, double time, double least_delay,
                                 ant_choice *best)
{
    pa_word members = 0;
    int k;
    for (k = PA_HEAD - 4; k >= 0; k -= 4)
        members = 16 * members + members_of_four(set->has, row->head + k);
    for (; members; members &= members - 1) {
        pa_pair *pair = &row->pairs[PA_LOWEST_BIT(members)];
        if (PA_COST(logarithmic, least_delay, pair->least_weight) > best->cost)
            return;
        consider(colony, logarithmic, row, time, pair->to, pair, best);
    }
    for (k = PA_HEAD; k < row->size; k++) {
        pa_pair *pair = &row->pairs[k];
        if (PA_COST(logarithmic, least_delay, pair->least_weight) > best->cost)
            return;
        if (set->has[pair->to])
            consider(colony, logarithmic, row, time, pair->to, pair, best);
    }
}

/* Improves `best` from a set that is not empty. No job of it starts before `time`. */
static PA_INLINE void choose(const pa_colony *colony, int logarithmic, const pa_row *row,
                             pa_set *set, double time, ant_choice *best)
{
    double least_fv2 = time + colony->least_offset;
    double least_delay = PA_DELAY(colony, logarithmic, least_fv2);
    unsigned word = set->first;
    pa_word bits;

    /* The most urgent job goes first, since it usually cuts both scans short. */
    while (!set->words[word])
        word++;
    set->first = word;
    bits = set->words[word];
    consider(colony, logarithmic, row, time, (int)(word * PA_WORD_BITS) + PA_LOWEST_BIT(bits), NULL,
             best);
    bits &= bits - 1;

    scan_pairs(colony, logarithmic, row, set, time, least_delay, best);

    for (;; bits = set->words[word]) {
        for (; bits; bits &= bits - 1) {
            int at = (int)(word * PA_WORD_BITS) + PA_LOWEST_BIT(bits);
            if (PA_COST(logarithmic, least_delay, colony->slots[at].weight) > best->cost)
                return;
            consider(colony, logarithmic, row, time, at, NULL, best);
            colony->search->shape.work--;
        }
        if (++word == colony->words)
            return;
    }
}

#endif
