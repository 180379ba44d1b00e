/* The stored pairs of the pheromone trail. */
#include "trail.h"

pa_pair *pa_row_find(const pa_row *row, int to)
{
    int k;
    for (k = 0; k < row->size; k++)
        if (row->pairs[k].to == to)
            return &row->pairs[k];
    return NULL;
}

pa_pair *pa_row_touch(pa_row *row, pa_pool *pool, int to)
{
    pa_pair *pair = pa_row_find(row, to);
    if (pair)
        return pair;
    if (row->size == row->capacity) {
        int capacity = row->capacity + row->capacity / 4 + 4;
        pa_pair *pairs = pa_resize(pool, row->pairs, (size_t)capacity, sizeof *pairs);
        if (!pairs)
            return NULL;
        row->pairs = pairs;
        row->capacity = capacity;
    }
    pair = &row->pairs[row->size++];
    pair->to = to;
    pair->level = 1;
    return pair;
}

/* An insertion sort, since an iteration moves only a few pairs. */
void pa_row_tidy(pa_row *row, int padding)
{
    pa_pair *pairs = row->pairs;
    int kept = 0, k, hole;
    for (k = 0; k < row->size; k++) {
        pa_pair pair = pairs[k];
        if (pair.level == 1)
            continue;
        for (hole = kept++; hole > 0 && pairs[hole - 1].least_weight > pair.least_weight; hole--)
            pairs[hole] = pairs[hole - 1];
        pairs[hole] = pair;
    }
    row->size = kept;
    for (k = 0; k < PA_HEAD; k++)
        row->head[k] = k < kept ? pairs[k].to : padding;
}
