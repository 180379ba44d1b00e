/* Sorting jobs by a key, and the priority queue. */
#include "sort.h"

#include <assert.h>
#include <stdlib.h>

static int precedes(const pa_keyed *a, const pa_keyed *b)
{
    return a->key < b->key || (a->key == b->key && a->index < b->index);
}

static int compare_keyed(const void *a, const void *b)
{
    return precedes(a, b) ? -1 : precedes(b, a);
}

void pa_sort(const double *keys, int count, pa_keyed *scratch, int *order)
{
    int k;
    for (k = 0; k < count; k++) {
        scratch[k].key = keys[k];
        scratch[k].index = k;
    }
    qsort(scratch, (size_t)count, sizeof *scratch, compare_keyed);
    for (k = 0; k < count; k++)
        order[k] = scratch[k].index;
}

void pa_sort_again(const double *keys, int count, pa_keyed *scratch, int *order)
{
    double shifts_left = 16.0 * count;
    int k, hole;
    for (k = 0; k < count && shifts_left > 0; k++) {
        pa_keyed item;
        item.key = keys[order[k]];
        item.index = order[k];
        for (hole = k; hole > 0 && precedes(&item, &scratch[hole - 1]); hole--)
            scratch[hole] = scratch[hole - 1];
        scratch[hole] = item;
        shifts_left -= k - hole;
    }
    if (k < count)
        pa_sort(keys, count, scratch, order);
    else
        for (k = 0; k < count; k++)
            order[k] = scratch[k].index;
}

void pa_heap_push(pa_heap *heap, double key, int index)
{
    int hole = heap->size++;
    pa_keyed item;
    item.key = key;
    item.index = index;
    for (; hole > 0 && precedes(&item, &heap->items[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap->items[hole] = heap->items[(hole - 1) / 2];
    heap->items[hole] = item;
}

int pa_heap_pop(pa_heap *heap)
{
    pa_keyed *items = heap->items, last;
    int least, hole = 0, child;
    assert(heap->size > 0);
    least = items[0].index;
    last = items[--heap->size];
    while ((child = 2 * hole + 1) < heap->size) {
        if (child + 1 < heap->size && precedes(&items[child + 1], &items[child]))
            child++;
        if (!precedes(&items[child], &last))
            break;
        items[hole] = items[child];
        hole = child;
    }
    items[hole] = last;
    return least;
}
