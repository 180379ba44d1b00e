/* Indices in order of their keys, by radix. Every sort is stable, and no key may be NaN. */
#ifndef PA_SORT_H
#define PA_SORT_H

#include "pool.h"

typedef struct {
    unsigned code; /* rises with the key */
    int index;
} pa_coded;

/* Scratch for sorts of up to `count` keys. */
pa_coded *pa_sort_room(pa_pool *pool, int count);

/* Writes the indices of `keys` from least to greatest, ties by index. */
void pa_sort(const double *keys, int count, pa_coded *room, int *order);

/* Sorts the indices that are in `order`. Ties stay as they are. */
void pa_sort_by(const double *keys, int count, pa_coded *room, int *order);

/* The same, but quicker if `order` is nearly right. */
void pa_sort_again(const double *keys, int count, pa_coded *room, int *order);

#endif
