/* The pheromone trail, as levels tau / tau0. A pair is at level 1 until it has
 * been in an iteration's best sequence, so only those pairs are stored. */
#ifndef PA_TRAIL_H
#define PA_TRAIL_H

#include "../util/pool.h"

typedef struct {
    double least_weight; /* the weight is no less than this during the iteration */
    double weight;       /* the next job's, with the level taken into account */
    double level;
    int to;
} pa_pair;

#define PA_HEAD 12 /* a multiple of 4 */

typedef struct {
    pa_pair *pairs;
    int size, capacity;
    int head[PA_HEAD]; /* `to` of the first pairs, padded to a fixed length */
} pa_row;

typedef struct {
    pa_row *rows; /* by the first job of the pair */
    int repels;   /* some pair has been less attractive than an untouched one */
} pa_trail;

/* NULL if the pair is not stored. */
pa_pair *pa_row_find(const pa_row *row, int to);

/* The stored pair, added at level 1 if need be. NULL if memory ran out. */
pa_pair *pa_row_touch(pa_row *row, pa_pool *pool, int to);

/* Drops the pairs that are back at level 1, sorts the rest by least weight, and
 * renews the head. */
void pa_row_tidy(pa_row *row, int padding);

#endif
