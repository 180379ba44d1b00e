/* A step goes into a load nearby that has room for it. */
#include "placing.h"

static const pa_load *load_of(const pa_move_drawer *self, int node)
{
    return &self->trial->layout->crew->passages[node].load;
}

static int ends_its_load(const pa_move_drawer *self, int step)
{
    int next = pa_node_of(self, step)->next;
    return !PA_IS_STEP(self->trial->layout, next) || load_of(self, next)->leader == next;
}

/* The last step of a load that suits a mode, on the drawer's side of its step; or -1. */
static int seek_load(pa_move_drawer *self, int mode)
{
    const pa_layout *layout = self->trial->layout;
    const pa_mode *own = layout->shop->modes + mode;
    int other = pa_node_ahead(self->trial, own->machine, pa_node_of(self, own->step)->slot);
    int left = LOADS_SOUGHT;
    if (self->side < 0)
        other = pa_node_of(self, other)->previous;
    for (; left > 0 && pa_is_movable(self, other); left--, self->trial->work++) {
        if (load_of(self, other)->leader != load_of(self, own->step)->leader &&
            ends_its_load(self, other) && pa_suits_load_of(layout, mode, other))
            return other;
        other = self->side < 0 ? pa_node_of(self, other)->previous : pa_node_of(self, other)->next;
    }
    return -1;
}

/* A load waits only for its first step, so one that is late or long goes in front. */
int pa_move_into_load(pa_move_drawer *self, int step)
{
    const pa_layout *layout = self->trial->layout;
    int mode = pa_draw_mode(self, step, 0.5), last = seek_load(self, mode), leads;
    const pa_load *load;
    if (last < 0)
        return 0;
    load = load_of(self, last);
    leads = pa_ready(layout, step) > load->start || layout->shop->modes[mode].time > load->time;
    if (leads && !layout->shop->lots->modes[mode].is_awaited)
        return pa_aim_shop_move(self, step, mode, pa_node_of(self, load->leader)->slot - 0.5);
    return pa_aim_shop_move(self, step, mode, pa_node_of(self, last)->slot + 0.5);
}
