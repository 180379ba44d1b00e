/* A sequence laid out on the machines.
 *
 * Each machine's steps form a ring through a node of the machine's own, which holds its state after
 * the front. The steps also stand in one list of slots, each after all that it waits for. */
#ifndef PA_LAYOUT_H
#define PA_LAYOUT_H

#include "../../util/sort.h"
#include "../model/shop.h"

typedef struct {
    double end, worked; /* its completion in clock time, and in its machine's working time */
    double changeover;  /* before it */
    double release;
    double wait; /* after `before` */
    pa_mode mode;
    const pa_period *ready_hint, *end_hint, *due_hint;
    int previous, next; /* on its machine */
    int before, after;  /* its first link each way, or `nobody` */
    int slot;           /* the step count, for a node that is no step */
    int mode_index;
    int order;     /* that it ends, or -1 */
    int is_branch; /* it has more links than those two */
} pa_node;

typedef struct pa_crew pa_crew;

typedef struct {
    const pyaco_shop *shop;
    pa_crew *crew;   /* NULL unless it heeds the needs of a shop that has some */
    pa_node *nodes;  /* the steps, then the machines, then `nobody` */
    int nobody;      /* a node that ends at 0 */
    int *step_at;    /* by slot */
    int *machine_at; /* the same steps' machines, for a quick scan */
    double *keys;    /* scratch, by step */
    pa_coded *room;
} pa_layout;

/* An objective's two aims. */
typedef struct {
    double first, second;
} pa_score;

#define PA_RING_OF(layout, machine) ((layout)->shop->step_count + (machine))
#define PA_IS_STEP(layout, node) ((node) < (layout)->shop->step_count)

/* The machine's own node, if it has no step. */
static PA_INLINE const pa_node *pa_last_on(const pa_layout *layout, int machine)
{
    return layout->nodes + layout->nodes[PA_RING_OF(layout, machine)].previous;
}

/* When a step is released, and all that it waits for is over. */
static PA_INLINE double pa_ready(const pa_layout *layout, int step)
{
    const pa_node *nodes = layout->nodes, *node = nodes + step;
    double ready = nodes[node->before].end + node->wait;
    const pa_neighbour *link;
    if (node->is_branch)
        PA_EACH (link, layout->shop->before, step)
            ready = PA_MAX(ready, nodes[link->step].end + link->wait);
    return PA_MAX(ready, node->release);
}

/* The linked step whose end makes a step ready, or `nobody` if its release does. */
static PA_INLINE int pa_critical_link(const pa_layout *layout, int step)
{
    const pa_node *nodes = layout->nodes, *node = nodes + step;
    double ready = pa_ready(layout, step);
    const pa_neighbour *link;
    if (node->is_branch)
        PA_EACH (link, layout->shop->before, step)
            if (nodes[link->step].end + link->wait == ready)
                return link->step;
    return ready > node->release ? node->before : layout->nobody;
}

/* Of the order that a step ends. */
static PA_INLINE double pa_lateness(const pa_order *order, pa_node *last)
{
    if (!order->calendar)
        return last->end - order->due;
    return pa_worked(order->calendar, &last->due_hint, last->end) - order->due;
}

/* What an order adds to a first aim that is a sum. */
static PA_INLINE double pa_loss(const pyaco_shop *shop, const pa_order *order, double lateness)
{
    if (lateness <= 0)
        return 0;
    return shop->objective == PYACO_LATE ? order->weight : order->weight * lateness;
}

static PA_INLINE void pa_give_mode(pa_node *node, const pa_mode *mode)
{
    node->mode = *mode;
    node->ready_hint = node->end_hint = pa_no_hint;
}

static PA_INLINE void pa_set_mode(pa_layout *layout, int step, int mode)
{
    pa_give_mode(layout->nodes + step, layout->shop->modes + mode);
    layout->nodes[step].mode_index = mode;
}

static PA_INLINE void pa_set_slot(pa_layout *layout, int step, int slot)
{
    layout->nodes[step].slot = slot;
    layout->step_at[slot] = step;
    layout->machine_at[slot] = layout->nodes[step].mode.machine;
}

static PA_INLINE void pa_unlink(pa_node *nodes, int step)
{
    nodes[nodes[step].previous].next = nodes[step].next;
    nodes[nodes[step].next].previous = nodes[step].previous;
}

static PA_INLINE void pa_link_before(pa_node *nodes, int step, int next)
{
    nodes[step].previous = nodes[next].previous;
    nodes[step].next = next;
    nodes[nodes[next].previous].next = step;
    nodes[next].previous = step;
}

/* It starts with the front alone. May leave the pool failed. */
void pa_layout_init(pa_layout *layout, pa_pool *pool, const pyaco_shop *shop);

/* The same without the needs and the rules for lots. It is for bounds. */
void pa_layout_init_relaxed(pa_layout *layout, pa_pool *pool, const pyaco_shop *shop);

/* Takes all steps but the front off the machines. */
void pa_layout_clear(pa_layout *layout);

/* Puts a step last on the machine of that mode, and times it. */
void pa_layout_append(pa_layout *layout, int mode, int slot);

void pa_layout_load(pa_layout *layout, const int *sequence);
void pa_layout_read(const pa_layout *layout, int *sequence);

/* Puts the slots from `first` to before `last` in order of time. No machine's order changes.
 * With a crew the units' orders may, so it is done only if that makes the score no worse. */
void pa_layout_sort(pa_layout *layout, int first, int last);

/* For the fixed starts and the longest waits that are missed. The score's first aim includes it. */
double pa_layout_penalty(const pa_layout *layout);

pa_score pa_layout_score(const pa_layout *layout);

/* Whether a value is below another by more than the rounding of weights. */
int pa_is_below(const pyaco_shop *shop, double value, double other);
int pa_is_better(const pyaco_shop *shop, pa_score score, pa_score other);

#endif
