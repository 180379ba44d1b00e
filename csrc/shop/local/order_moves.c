/* A whole order goes earlier or later, or changes places with another. */
#include "placing.h"

/* The next step of the same order, one way or the other; or -1. */
static int along_order(const pa_move_drawer *self, int step, int side)
{
    const int *owner = self->trial->layout->shop->owner;
    int next = side < 0 ? pa_node_of(self, step)->before : pa_node_of(self, step)->after;
    return pa_is_movable(self, next) && owner[next] == owner[step] ? next : -1;
}

/* A step and those on one side of it, or on both, keep their distances. */
int pa_relocate_order(pa_move_drawer *self, int step)
{
    const pa_window *window = &self->trial->window;
    int reach = self->side * self->reach, side = reach < 0 ? -1 : 1, next;
    double offset =
        reach * (0.5 + PA_UNIFORM(self->search)) * self->trial->layout->shop->shared_machines;
    double edge = side < 0 ? window->first - 0.5 : window->last - 0.5;
    if (pa_happens(self, 0.5))
        while ((next = along_order(self, step, -side)) >= 0)
            step = next;
    for (; step >= 0; step = along_order(self, step, side), edge += side * PA_NUDGE) {
        double place = pa_node_of(self, step)->slot + offset;
        if (!pa_add_placement(self, step, pa_draw_mode(self, step, 1 - PA_REROUTED_SHARE),
                              side < 0 ? PA_MAX(place, edge) : PA_MIN(place, edge)))
            return 0;
    }
    return 1;
}

static int take_place_of(pa_move_drawer *self, int step, int other)
{
    int mode = pa_mode_on(self->trial->layout->shop, step, pa_node_of(self, other)->mode.machine);
    return pa_add_placement(self, step, mode < 0 ? pa_node_of(self, step)->mode_index : mode,
                            pa_node_of(self, other)->slot - 0.5);
}

/* Step for step, outward from two that meet on a machine. */
int pa_exchange_orders(pa_move_drawer *self, int step, int mode)
{
    pa_step_run run;
    int partner, side, one, other;
    run.first = run.last = step;
    partner = pa_draw_partner(self, run, self->trial->layout->shop->modes[mode].machine);
    if (!pa_is_movable(self, partner) || !take_place_of(self, step, partner) ||
        !take_place_of(self, partner, step))
        return 0;
    for (side = -1; side <= 1; side += 2)
        for (one = step, other = partner; (one = along_order(self, one, side)) >= 0 &&
                                          (other = along_order(self, other, side)) >= 0;)
            if (!take_place_of(self, one, other) || !take_place_of(self, other, one))
                return 0;
    return 1;
}
