/* A binary heap. */
#include "heap.h"

static void sift_up(pa_heap *heap, int index, pa_keyed entry)
{
    for (; index > 0 && entry.key < heap->entries[(index - 1) / 2].key; index = (index - 1) / 2)
        heap->entries[index] = heap->entries[(index - 1) / 2];
    heap->entries[index] = entry;
}

void pa_heap_push(pa_heap *heap, double key, int item)
{
    pa_keyed entry;
    entry.key = key;
    entry.item = item;
    sift_up(heap, heap->count++, entry);
}

int pa_heap_remove(pa_heap *heap, int index)
{
    pa_keyed *entries = heap->entries;
    int item = entries[index].item, child;
    if (index == --heap->count)
        return item;
    /* The hole sinks to a leaf, and the last entry rises from there. */
    for (; (child = 2 * index + 1) < heap->count; index = child) {
        child += child + 1 < heap->count && entries[child + 1].key < entries[child].key;
        entries[index] = entries[child];
    }
    sift_up(heap, index, entries[heap->count]);
    return item;
}
