/* Two steps that take one material change the order in which they get it. */
#include "placing.h"

/* A step that takes some of a material that this one takes, and can move; or -1. */
static int draw_rival(pa_move_drawer *self, int step)
{
    const pa_amounts *uses = &self->trial->layout->shop->materials->uses;
    int count = uses->first[step + 1] - uses->first[step], material, draws;
    if (count == 0)
        return -1;
    material = uses->items[uses->first[step] + pa_below(self->search, count)].material;
    count = uses->first_of[material + 1] - uses->first_of[material];
    for (draws = 0; draws < RIVALS_SOUGHT; draws++) {
        int place = uses->first_of[material] + pa_below(self->search, count);
        int rival = uses->items[uses->by_material[place]].step;
        if (pa_is_movable(self, rival) &&
            pa_node_of(self, rival)->slot < pa_node_of(self, step)->slot)
            return rival;
    }
    return -1;
}

/* Mostly one that waits for its material, and with it a late order. */
static int draw_taker(pa_move_drawer *self)
{
    const pa_trial *trial = self->trial;
    int width = trial->window.last - trial->window.first, draws, step = 0;
    for (draws = 0; draws < PA_FOCUS_DRAWS; draws++) {
        step = trial->layout->step_at[trial->window.first + pa_below(self->search, width)];
        if (trial->pulls[step].flow > 0 &&
            trial->layout->crew->stints[step].ready > pa_ready(trial->layout, step))
            break;
    }
    return step;
}

/* The later one goes before the earlier, or that goes behind it, or both. */
int pa_pass_material_on(pa_move_drawer *self)
{
    int step = draw_taker(self), rival = draw_rival(self, step), way = pa_below(self->search, 3);
    const pa_node *own = pa_node_of(self, step), *other = pa_node_of(self, PA_MAX(rival, 0));
    return rival >= 0 &&
           (way == 0 || pa_add_placement(self, step, own->mode_index, other->slot - 0.5)) &&
           (way == 1 || pa_add_placement(self, rival, other->mode_index, own->slot + 0.5)) &&
           pa_drag_links(self);
}
