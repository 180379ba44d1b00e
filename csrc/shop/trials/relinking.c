/* Taking a move's steps to their new places, and back. */
#include <assert.h>

#include "tally.h"

/* Steps that are being placed have left their slots. */
static PA_INLINE int holds_step(const pa_layout *layout, int slot, int machine)
{
    return layout->machine_at[slot] == machine && layout->nodes[layout->step_at[slot]].slot == slot;
}

int pa_node_ahead(pa_trial *self, int machine, int slot)
{
    const pa_layout *layout = self->layout;
    const pa_node *nodes = layout->nodes;
    int ring = PA_RING_OF(layout, machine), up = slot, down = slot - 1;
    if (nodes[nodes[ring].next].slot >= slot)
        return nodes[ring].next;
    if (nodes[nodes[ring].previous].slot < slot)
        return ring;
    /* It has a step on either side, so neither scan can run out first. */
    while (!holds_step(layout, up, machine) && !holds_step(layout, down, machine)) {
        up++;
        down--;
    }
    self->work += (up - slot) / SCANS_PER_WORK;
    return holds_step(layout, up, machine) ? layout->step_at[up]
                                           : nodes[layout->step_at[down]].next;
}

static void sort_placements(pa_shop_move *move)
{
    int k, j;
    for (k = 1; k < move->count; k++)
        for (j = k; j > 0 && move->placements[j].place < move->placements[j - 1].place; j--) {
            pa_placement earlier = move->placements[j];
            move->placements[j] = move->placements[j - 1];
            move->placements[j - 1] = earlier;
        }
}

/* Marks a node that has another before it, and widens the span of such slots. */
static void touch(pa_trial *self, int node, int *lowest, int *highest)
{
    int slot = self->layout->nodes[node].slot;
    if (slot == self->layout->shop->step_count)
        return;
    pa_mark_node(self, node);
    *lowest = PA_MIN(*lowest, slot);
    *highest = PA_MAX(*highest, slot);
}

void pa_relink(pa_trial *self, pa_shop_move *move, int *lowest, int *highest)
{
    pa_layout *layout = self->layout;
    pa_placement *first = move->placements, *end = first + move->count, *each;
    sort_placements(move);
    for (each = first; each < end; each++) {
        pa_node *node = layout->nodes + each->step;
        each->old_mode = node->mode_index;
        each->old_slot = node->slot;
        each->old_next = node->next;
        each->old_cause = self->pulls[each->step].cause;
        self->pulls[each->step].cause = -1;
        node->slot = layout->shop->step_count;
        pa_unlink(layout->nodes, each->step);
        if (each->mode != each->old_mode)
            pa_set_mode(layout, each->step, each->mode);
    }
    for (each = first; each < end; each++)
        each->ahead = pa_node_ahead(self, layout->nodes[each->step].mode.machine, PA_SLOT_OF(each));
    for (each = first; each < end; each++) {
        pa_link_before(layout->nodes, each->step, each->ahead);
        touch(self, each->ahead, lowest, highest);
        touch(self, each->old_next, lowest, highest);
    }
}

void pa_undo_links(pa_trial *self, const pa_shop_move *move)
{
    pa_layout *layout = self->layout;
    int k;
    for (k = 0; k < move->count; k++)
        pa_unlink(layout->nodes, move->placements[k].step);
    while (k-- > 0) {
        const pa_placement *each = move->placements + k;
        pa_link_before(layout->nodes, each->step, each->old_next);
        layout->nodes[each->step].slot = each->old_slot;
        self->pulls[each->step].cause = each->old_cause;
        if (each->mode != each->old_mode)
            pa_set_mode(layout, each->step, each->old_mode);
    }
}

void pa_find_span(const pa_shop_move *move, int *first, int *last)
{
    int k;
    *first = PA_SLOT_OF(move->placements);
    *last = PA_SLOT_OF(move->placements + move->count - 1);
    for (k = 0; k < move->count; k++) {
        *first = PA_MIN(*first, move->placements[k].old_slot);
        *last = PA_MAX(*last, move->placements[k].old_slot + 1);
    }
}

void pa_fill_slots(pa_trial *self, const pa_shop_move *move)
{
    pa_layout *layout = self->layout;
    const pa_placement *each = move->placements, *end = each + move->count;
    int first, last, count = 0, slot, k;
    pa_find_span(move, &first, &last);
    for (slot = first; slot <= last; slot++) {
        for (; each < end && PA_SLOT_OF(each) == slot; each++)
            self->steps[count++] = each->step;
        if (slot < last && layout->nodes[layout->step_at[slot]].slot == slot)
            self->steps[count++] = layout->step_at[slot];
    }
    assert(count == last - first);
    if (layout->crew)
        pa_forget_rosters(layout, first);
    for (k = 0; k < count; k++)
        pa_set_slot(layout, self->steps[k], first + k);
    self->work += count / 3;
}

/* A survey would cost as much as many moves, so only the causes beside the move are mended. */
void pa_mend_causes(pa_trial *self, const pa_shop_move *move)
{
    const pa_layout *layout = self->layout;
    const pa_placement *each;
    int k;
    for (each = move->placements; each < move->placements + move->count; each++) {
        int beside[3];
        beside[0] = each->step;
        beside[1] = each->ahead;
        beside[2] = each->old_next;
        for (k = 0; k < 3; k++)
            if (PA_IS_STEP(layout, beside[k]))
                self->pulls[beside[k]].cause = pa_cause_of(layout, beside[k]);
    }
}
