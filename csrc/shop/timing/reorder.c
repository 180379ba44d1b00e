/* Keeping the slots in an order in which they can be timed. */
#include "reorder.h"

#include <assert.h>

void pa_carrier_init(pa_carrier *self, pa_pool *pool, pa_layout *layout)
{
    self->layout = layout;
    self->held = PA_TAKE(pool, layout->shop->step_count, int);
    self->is_held = PA_TAKE(pool, layout->nobody + 1, char);
}

/* Whether a step follows a held one directly, for a `side` of 1, or precedes one, for -1. */
static int is_tied(const pa_carrier *self, int step, int side)
{
    const pa_node *node = self->layout->nodes + step;
    const pa_neighbours *links =
        side > 0 ? &self->layout->shop->before : &self->layout->shop->after;
    const pa_neighbour *link;
    if (self->is_held[side > 0 ? node->previous : node->next])
        return 1;
    if (!node->is_branch)
        return self->is_held[side > 0 ? node->before : node->after];
    PA_EACH (link, *links, step)
        if (self->is_held[link->step])
            return 1;
    return 0;
}

/* Takes a step past the slot `goal`, with all that is tied to it on the way. */
static void carry_past(pa_carrier *self, int step, int goal)
{
    pa_layout *layout = self->layout;
    int free_slot = layout->nodes[step].slot, side = goal > free_slot ? 1 : -1, count = 0, slot, k;
    for (slot = free_slot; slot != goal + side; slot += side) {
        int other = layout->step_at[slot];
        if (other == step || is_tied(self, other, side)) {
            assert(slot != goal); /* or the move would have made a circle */
            self->is_held[self->held[count++] = other] = 1;
        } else {
            pa_set_slot(layout, other, free_slot);
            free_slot += side;
        }
    }
    for (k = 0; k < count; k++, free_slot += side) {
        self->is_held[self->held[k]] = 0;
        pa_set_slot(layout, self->held[k], free_slot);
    }
}

pa_slots pa_move_step(pa_carrier *self, int step, int mode, int ahead)
{
    pa_layout *layout = self->layout;
    pa_node *nodes = layout->nodes, *node = nodes + step;
    pa_slots changed;
    changed.first = changed.last = node->slot;
    pa_unlink(nodes, step);
    pa_link_before(nodes, step, ahead);
    pa_set_mode(layout, step, mode);
    pa_set_slot(layout, step, node->slot);
    if (PA_IS_STEP(layout, node->previous) && nodes[node->previous].slot > node->slot)
        carry_past(self, step, changed.last = nodes[node->previous].slot);
    else if (nodes[node->next].slot < node->slot)
        carry_past(self, step, changed.first = nodes[node->next].slot);
    return changed;
}
