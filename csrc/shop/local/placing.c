/* Putting steps into a move, and dragging along what they are linked to. */
#include "placing.h"

int pa_draw_mode(pa_move_drawer *self, int step, double staying_share)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    int first = shop->first_mode[step], count = shop->first_mode[step + 1] - first;
    int own = pa_node_of(self, step)->mode_index, other;
    if (count == 1 || pa_happens(self, staying_share))
        return own;
    other = first + pa_below(self->search, count - 1);
    return other + (other >= own);
}

int pa_draw_passing(pa_move_drawer *self, int range)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    int least = pa_least_reaches[range], queue = shop->step_count / shop->shared_machines;
    int beyond = PA_MIN(pa_least_reaches[range + 1], PA_MAX(queue, 2 * least));
    return range ? least + pa_below(self->search, beyond - least) : least;
}

static pa_placement *placement_of(pa_move_drawer *self, int step)
{
    int k;
    for (k = 0; k < self->move.count; k++)
        if (self->move.placements[k].step == step)
            return self->move.placements + k;
    return NULL;
}

int pa_add_placement(pa_move_drawer *self, int step, int mode, double place)
{
    const pa_window *window = &self->trial->window;
    pa_placement *placement = self->move.placements + self->move.count;
    if (self->move.count == PA_MOST_PLACEMENTS || !pa_is_movable(self, step) ||
        place <= window->first - 1 || place >= window->last || placement_of(self, step))
        return 0;
    placement->step = step;
    placement->mode = mode;
    placement->place = place;
    self->move.count++;
    return 1;
}

/* Keeps a linked step on its side of a place: before it for a `side` of -1, and after it for 1. */
static int drag_step(pa_move_drawer *self, int step, double place, int side)
{
    const pa_trial *trial = self->trial;
    const pyaco_shop *shop = trial->layout->shop;
    const pa_placement *placed = placement_of(self, step);
    double room = side < 0 ? place - (trial->window.first - 1) : trial->window.last - place, gap;
    if (((placed ? placed->place : pa_node_of(self, step)->slot) - place) * side > 0)
        return 1;
    /* While one step runs, about one on each machine starts. */
    gap = pa_happens(self, 0.5) ? PA_NUDGE
                                : PA_NUDGE + PA_UNIFORM(self->search) * shop->shared_machines;
    return pa_add_placement(self, step, pa_draw_mode(self, step, 1 - PA_REROUTED_SHARE),
                            place + side * PA_MIN(gap, room / 2));
}

/* Keeps a step of the same block right beside a place. */
static int drag_tied_step(pa_move_drawer *self, int step, double place, int side)
{
    if (placement_of(self, step) || !pa_is_movable(self, step))
        return drag_step(self, step, place, side);
    return pa_add_placement(self, step, pa_draw_mode(self, step, 1 - PA_REROUTED_SHARE),
                            place + side * PA_NUDGE / (2 * PA_MOST_PLACEMENTS));
}

static PA_INLINE int drag_link(pa_move_drawer *self, const pa_neighbour *link, double place,
                               int side)
{
    if (self->keeps_blocks && PA_IS_TIE(self->trial->layout->shop, link))
        return drag_tied_step(self, link->step, place, side);
    return drag_step(self, link->step, place, side);
}

/* Takes a place that lies within a block to that block's edge, away from where its step is. */
static void leave_block(const pa_move_drawer *self, pa_placement *placement)
{
    const pa_layout *layout = self->trial->layout;
    int side = placement->place < layout->nodes[placement->step].slot ? -1 : 1;
    int slot = (int)(placement->place + 1);
    for (; slot > self->trial->window.first && slot < self->trial->window.last; slot += side) {
        if (!pa_is_tied(layout->shop, layout->step_at[slot]))
            return;
        placement->place += side;
    }
}

int pa_drag_links(pa_move_drawer *self)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    const pa_neighbour *link;
    int k;
    for (k = 0; k < self->move.count && self->keeps_blocks; k++)
        leave_block(self, self->move.placements + k);
    for (k = 0; k < self->move.count; k++) {
        const pa_placement *moved = self->move.placements + k;
        PA_EACH (link, shop->before, moved->step)
            if (!drag_link(self, link, moved->place, -1))
                return 0;
        PA_EACH (link, shop->after, moved->step)
            if (!drag_link(self, link, moved->place, 1))
                return 0;
    }
    return 1;
}

int pa_aim_shop_move(pa_move_drawer *self, int step, int mode, double place)
{
    self->move.count = 0;
    return pa_add_placement(self, step, mode, place) && pa_drag_links(self);
}
