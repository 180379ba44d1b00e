/* A binary heap of items, with the least key on top. The caller gives it room. */
#ifndef PA_HEAP_H
#define PA_HEAP_H

typedef struct {
    double key;
    int item;
} pa_keyed;

typedef struct {
    pa_keyed *entries;
    int count;
} pa_heap;

void pa_heap_push(pa_heap *heap, double key, int item);

/* Removes the entry at `index`, which is 0 for the top, and returns its item. */
int pa_heap_remove(pa_heap *heap, int index);

#endif
