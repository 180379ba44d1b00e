/* The pool of memory: a list of blocks, each with a checked size. */
#include "pool.h"

#include <stdlib.h>
#include <string.h>

typedef union pa_block {
    struct {
        union pa_block *older, *newer;
    } link;
    double alignment;
} pool_block;

static int fits(size_t count, size_t size)
{
    return size == 0 || count <= ((size_t)-1 / 2 - sizeof(pool_block)) / size;
}

/* Points the neighbours at a block that is new or has moved. */
static void *adopt(pa_pool *pool, pool_block *head)
{
    if (head->link.older)
        head->link.older->link.newer = head;
    if (head->link.newer)
        head->link.newer->link.older = head;
    else
        pool->newest = head;
    return head + 1;
}

static void *fail_pool(pa_pool *pool)
{
    pool->failed = 1;
    return NULL;
}

void pa_pool_init(pa_pool *pool)
{
    pool->newest = NULL;
    pool->failed = 0;
}

void pa_pool_free(pa_pool *pool)
{
    while (pool->newest) {
        pool_block *head = pool->newest;
        pool->newest = head->link.older;
        free(head);
    }
}

void *pa_take(pa_pool *pool, size_t count, size_t size)
{
    pool_block *head;
    if (pool->failed || !fits(count, size))
        return fail_pool(pool);
    head = calloc(1, sizeof(pool_block) + count * size);
    if (!head)
        return fail_pool(pool);
    head->link.older = pool->newest;
    head->link.newer = NULL;
    return adopt(pool, head);
}

void *pa_resize(pa_pool *pool, void *items, size_t count, size_t size)
{
    pool_block *head;
    if (!items)
        return pa_take(pool, count, size);
    if (!fits(count, size))
        return fail_pool(pool);
    head = realloc((pool_block *)items - 1, sizeof(pool_block) + count * size);
    return head ? adopt(pool, head) : fail_pool(pool);
}

double *pa_copy_times(pa_pool *pool, const double *times, int count, int room)
{
    double *copy = PA_TAKE(pool, room, double);
    return copy ? memcpy(copy, times, (size_t)count * sizeof *copy) : NULL;
}
