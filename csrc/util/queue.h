/* A priority queue of distinct ranks: a bit for each, under levels that mark the words in use. */
#ifndef PA_QUEUE_H
#define PA_QUEUE_H

#include "bitset.h"
#include "pool.h"

#define PA_QUEUE_LEVELS 7 /* enough for any int */

typedef struct {
    pa_word *levels[PA_QUEUE_LEVELS];
    int depth;
    int least; /* INT_MAX if it is empty */
} pa_queue;

#define PA_QUEUE_EMPTY(queue) ((queue)->least == INT_MAX)

/* For the ranks 0 .. count - 1. */
void pa_queue_init(pa_queue *queue, pa_pool *pool, int count);
void pa_queue_push(pa_queue *queue, int rank);
int pa_queue_pop(pa_queue *queue);

#endif
