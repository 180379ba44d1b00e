/* A machine's first step names a possible twin, and all its other steps must bear that out. */
#include "twins.h"

#include <assert.h>

#include "../timing/heads_and_tails.h"

static int are_alike(const pyaco_shop *shop, int mode, int other)
{
    return shop->modes[mode].time == shop->modes[other].time &&
           shop->modes[mode].calendar == shop->modes[other].calendar &&
           pa_is_exempt(shop, mode) == pa_is_exempt(shop, other);
}

/* The first mode of the same step, on that machine, that is like it; or -1. */
static int like_mode_on(const pyaco_shop *shop, int mode, int machine)
{
    int step = shop->modes[mode].step, other;
    for (other = shop->first_mode[step]; other < shop->first_mode[step + 1]; other++)
        if (shop->modes[other].machine == machine && are_alike(shop, mode, other))
            return other;
    return -1;
}

static int is_open_mode(const pa_layout *layout, int mode)
{
    return layout->nodes[layout->shop->modes[mode].step].slot >= layout->shop->front_count;
}

/* `counts` is zeroed scratch, by machine. */
static void find_eldest(int *eldest, const pa_layout *layout, int *counts)
{
    const pyaco_shop *shop = layout->shop;
    int mode, k;
    for (k = 0; k < shop->machine_count; k++)
        eldest[k] = k;
    for (mode = 0; mode < shop->mode_count; mode++) {
        int machine = shop->modes[mode].machine, step = shop->modes[mode].step;
        if (!is_open_mode(layout, mode))
            continue;
        if (counts[machine]++ == 0) {
            for (k = shop->first_mode[step]; !are_alike(shop, mode, k);)
                k++;
            eldest[machine] = shop->modes[k].machine;
        } else if (like_mode_on(shop, mode, eldest[machine]) < 0) {
            eldest[machine] = machine;
        }
    }
    for (k = 0; k < shop->machine_count; k++)
        if (counts[k] != counts[eldest[k]] || eldest[eldest[k]] != eldest[k])
            eldest[k] = k;
}

static void list_options(pa_twins *self, const pyaco_shop *shop, int step)
{
    int first = shop->first_mode[step], last = shop->first_mode[step + 1], mode;
    for (mode = first; mode < last; mode++)
        if (like_mode_on(shop, mode, self->eldest[shop->modes[mode].machine]) == mode) {
            self->option_of[mode] = self->options;
            self->mode_of[self->options++] = mode;
        }
    for (mode = first; mode < last; mode++) {
        int like = like_mode_on(shop, mode, self->eldest[shop->modes[mode].machine]);
        assert(like >= 0);
        self->option_of[mode] = self->option_of[like];
    }
}

void pa_twins_init(pa_twins *self, pa_pool *pool, const pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    int *counts = PA_TAKE(pool, shop->machine_count, int), step;
    self->eldest = PA_TAKE(pool, shop->machine_count, int);
    self->first_option = PA_TAKE(pool, shop->step_count + 1, int);
    self->mode_of = PA_TAKE(pool, shop->mode_count, int);
    self->option_of = PA_TAKE(pool, shop->mode_count, int);
    if (pool->failed)
        return;
    find_eldest(self->eldest, layout, counts);
    for (step = 0; step < shop->step_count; step++) {
        if (is_open_mode(layout, shop->first_mode[step]))
            list_options(self, shop, step);
        self->first_option[step + 1] = self->options;
    }
}
