/* Sorting by radix. C90 cannot see the bits of a double, so each key gets a code from its place
 * between the least and the greatest. Keys that share a code are then sorted among themselves. */
#include "sort.h"

#include <float.h>
#include <string.h>

#define FEW_KEYS 20
#define MAX_DIGIT_BITS 12

pa_coded *pa_sort_room(pa_pool *pool, int count)
{
    return pa_take(pool, (size_t)count, 2 * sizeof(pa_coded));
}

/* False if it gave up after that many shifts. */
static int sort_by_insertion(const double *keys, int count, int *order, double shifts)
{
    int k, hole;
    for (k = 1; k < count && shifts >= 0; k++) {
        int index = order[k];
        double key = keys[index];
        for (hole = k; hole > 0 && keys[order[hole - 1]] > key; hole--)
            order[hole] = order[hole - 1];
        order[hole] = index;
        shifts -= k - hole;
    }
    return k >= count;
}

/* The codes 0 and `top` are for the infinities. False if the keys are in order already. */
static int assign_codes(const double *keys, int count, const int *order, unsigned top,
                        pa_coded *items)
{
    double least = DBL_MAX, most = -DBL_MAX, previous = keys[order[0]], shrink, range;
    int is_sorted = 1, k;
    for (k = 0; k < count; k++) {
        double key = keys[order[k]];
        is_sorted &= key >= previous;
        previous = key;
        least = key < least && key >= -DBL_MAX ? key : least;
        most = key > most && key <= DBL_MAX ? key : most;
    }
    if (is_sorted)
        return 0;
    shrink = most - least <= DBL_MAX ? 1 : 0.25;
    range = most > least ? shrink * most - shrink * least : 1;
    for (k = 0; k < count; k++) {
        double key = keys[order[k]], share = (shrink * key - shrink * least) / range;
        items[k].code = key < -DBL_MAX  ? 0
                        : key > DBL_MAX ? top
                                        : 1 + (unsigned)(share * (top - 2));
        items[k].index = order[k];
    }
    return 1;
}

static void distribute(const pa_coded *from, int count, int shift, int bits, pa_coded *to)
{
    int starts[1 << MAX_DIGIT_BITS], k, sum = 0;
    unsigned mask = (1u << bits) - 1, digit;
    memset(starts, 0, (mask + 1) * sizeof *starts);
    for (k = 0; k < count; k++)
        starts[from[k].code >> shift & mask]++;
    for (digit = 0; digit <= mask; digit++) {
        int size = starts[digit];
        starts[digit] = sum;
        sum += size;
    }
    for (k = 0; k < count; k++)
        to[starts[from[k].code >> shift & mask]++] = from[k];
}

static void sort_by_radix(const double *keys, int count, pa_coded *items, pa_coded *spare,
                          int *order)
{
    int bits = 5, first, k;
    if (count <= FEW_KEYS) {
        sort_by_insertion(keys, count, order, FEW_KEYS * FEW_KEYS);
        return;
    }
    /* Two digits give 16 codes a key, so that few keys share one. */
    while (bits < MAX_DIGIT_BITS && 1L << (2 * bits - 4) < count)
        bits++;
    if (!assign_codes(keys, count, order, (1u << 2 * bits) - 1, items))
        return;
    distribute(items, count, 0, bits, spare);
    distribute(spare, count, bits, bits, items);
    for (first = 0; first < count; first = k) {
        for (k = first; k < count && items[k].code == items[first].code; k++)
            order[k] = items[k].index;
        if (k - first > 1)
            sort_by_radix(keys, k - first, items + first, spare + first, order + first);
    }
}

void pa_sort_by(const double *keys, int count, pa_coded *room, int *order)
{
    sort_by_radix(keys, count, room, room + count, order);
}

void pa_sort(const double *keys, int count, pa_coded *room, int *order)
{
    int k;
    for (k = 0; k < count; k++)
        order[k] = k;
    pa_sort_by(keys, count, room, order);
}

void pa_sort_again(const double *keys, int count, pa_coded *room, int *order)
{
    if (!sort_by_insertion(keys, count, order, 4.0 * count))
        pa_sort_by(keys, count, room, order);
}
