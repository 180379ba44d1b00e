/* Jobs in order of a key: sorting, and a priority queue. */
#ifndef PA_SORT_H
#define PA_SORT_H

/* Ordered by key, then by index. */
typedef struct {
    double key;
    int index;
} pa_keyed;

typedef struct {
    pa_keyed *items;
    int size;
} pa_heap;

/* Writes the indices of `keys` from least to greatest, ties by index. */
void pa_sort(const double *keys, int count, pa_keyed *scratch, int *order);

/* The same, from an `order` that is a permutation already: O(count) if it is nearly right. */
void pa_sort_again(const double *keys, int count, pa_keyed *scratch, int *order);

void pa_heap_push(pa_heap *heap, double key, int index);
int pa_heap_pop(pa_heap *heap);

#endif
