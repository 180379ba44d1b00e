/* Memory that is freed all at once. A failure is remembered, so that a run of
 * allocations needs one check at its end. */
#ifndef PA_POOL_H
#define PA_POOL_H

#include <stddef.h>

typedef struct {
    union pa_block *newest;
    int failed;
} pa_pool;

void pa_pool_init(pa_pool *pool);
void pa_pool_free(pa_pool *pool);

/* Zeroed room for count items, or NULL. */
void *pa_take(pa_pool *pool, size_t count, size_t size);

/* Resizes `items`, which may be NULL. On failure it stays as it was. */
void *pa_resize(pa_pool *pool, void *items, size_t count, size_t size);

/* A copy of `count` times, in room for `room`. */
double *pa_copy_times(pa_pool *pool, const double *times, int count, int room);

#define PA_TAKE(pool, count, type) ((type *)pa_take(pool, (size_t)(count), sizeof(type)))

#endif
