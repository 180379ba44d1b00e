/* The priority queue of ranks. */
#include "queue.h"

#include <assert.h>

void pa_queue_init(pa_queue *queue, pa_pool *pool, int count)
{
    unsigned words = (unsigned)count;
    queue->depth = 0;
    queue->least = INT_MAX;
    do {
        words = PA_WORD_OF(words) + 1;
        queue->levels[queue->depth++] = PA_TAKE(pool, words, pa_word);
    } while (words > 1);
}

void pa_queue_push(pa_queue *queue, int rank)
{
    unsigned item = (unsigned)rank;
    int level;
    queue->least = rank < queue->least ? rank : queue->least;
    for (level = 0; level < queue->depth; level++, item = PA_WORD_OF(item))
        queue->levels[level][PA_WORD_OF(item)] |= PA_BIT_OF(item);
}

int pa_queue_pop(pa_queue *queue)
{
    int popped = queue->least, level = 0;
    unsigned item = (unsigned)popped;
    assert(!PA_QUEUE_EMPTY(queue));
    /* Up to the first word that has something left, then down its lowest bits. */
    while (!(queue->levels[level][PA_WORD_OF(item)] ^= PA_BIT_OF(item))) {
        item = PA_WORD_OF(item);
        if (++level == queue->depth) {
            queue->least = INT_MAX;
            return popped;
        }
    }
    for (item = PA_WORD_OF(item); level >= 0; level--)
        item = item * PA_WORD_BITS + (unsigned)PA_LOWEST_BIT(queue->levels[level][item]);
    queue->least = (int)item;
    return popped;
}
