/* Depth first, one slot at a time. A node's bound is that of each order alone. */
#include "enumeration.h"

#include "../timing/heads_and_tails.h"

static int is_placed_step(const pa_layout *layout, int step)
{
    return layout->nodes[step].slot < layout->shop->step_count;
}

static int may_take_slot(const pa_layout *layout, const pa_mode *mode, int slot)
{
    const pyaco_shop *shop = layout->shop;
    int last = slot > shop->front_count ? layout->step_at[slot - 1] : -1, follows_last = 0;
    const pa_neighbour *link;
    PA_EACH (link, shop->before, mode->step) {
        if (!is_placed_step(layout, link->step))
            return 0;
        follows_last |= link->step == last;
    }
    /* Two steps that have nothing to do with each other give the same plan in either order. */
    return !is_placed_step(layout, mode->step) &&
           (mode->step > last || follows_last || layout->machine_at[slot - 1] == mode->machine);
}

static void fill_from(pa_shop_enumeration *self, int slot)
{
    pa_layout *layout = self->layout;
    const pyaco_shop *shop = layout->shop;
    double bound;
    int mode;
    self->work += shop->mode_count + shop->step_count;
    pa_find_earliest(layout, self->starts);
    bound = pa_layout_score(layout).first;
    if (slot == shop->step_count && pa_is_below(shop, bound, self->value)) {
        self->value = bound;
        pa_layout_read(layout, self->sequence);
    }
    for (mode = 0; mode < shop->mode_count && self->work < ENUMERATION_WORK; mode++)
        if (pa_is_below(shop, bound, self->value) &&
            may_take_slot(layout, shop->modes + mode, slot)) {
            int step = shop->modes[mode].step;
            pa_layout_append(layout, mode, slot);
            fill_from(self, slot + 1);
            pa_unlink(layout->nodes, step);
            layout->nodes[step].slot = shop->step_count;
        }
}

int pa_enumerate_shop(pa_shop_enumeration *self)
{
    self->work = 0;
    fill_from(self, self->layout->shop->front_count);
    return self->work < ENUMERATION_WORK;
}
