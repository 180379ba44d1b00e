/* Ranking the uses of each material, and covering them in turn. */
#include "allotment.h"

void pa_allotment_init(pa_allotment *self, pa_pool *pool, const pa_layout *layout)
{
    const pa_materials *materials = layout->shop->materials;
    self->layout = layout;
    self->uses = PA_TAKE(pool, materials->uses.count, int);
    self->next = PA_TAKE(pool, materials->count, int);
    self->needed = PA_TAKE(pool, materials->count, double);
    self->keys = PA_TAKE(pool, materials->uses.count, double);
    self->there = PA_TAKE(pool, layout->shop->step_count, double);
    self->room = pa_sort_room(pool, materials->uses.count);
}

void pa_rank_uses(pa_allotment *self, const double *deadlines, const double *weights, double favour)
{
    const pyaco_shop *shop = self->layout->shop;
    const pa_amounts *uses = &shop->materials->uses;
    int k;
    for (k = 0; k < uses->count; k++) {
        int step = uses->items[k].step;
        double worth = log(weights[step] / shop->mean_weight + LEAST_WORTH);
        self->keys[k] = deadlines[step] - favour * worth;
        if (self->layout->nodes[step].slot < shop->front_count)
            self->keys[k] = -HUGE_VAL;
        self->uses[k] = uses->by_material[k];
        self->there[step] = 0;
    }
    for (k = 0; k < shop->materials->count; k++) {
        self->next[k] = uses->first_of[k];
        self->needed[k] = 0;
        pa_sort_by(self->keys, uses->first_of[k + 1] - uses->first_of[k], self->room,
                   self->uses + uses->first_of[k]);
    }
}

static void peg_material(pa_allotment *self, int material, double *deadlines, double *weights)
{
    const pyaco_shop *shop = self->layout->shop;
    const pa_materials *materials = shop->materials;
    const pa_amounts *uses = &materials->uses, *makes = &materials->makes;
    int maker = makes->first_of[material], k;
    double lacking = 0;
    for (k = uses->first_of[material]; k < uses->first_of[material + 1]; k++) {
        const pyaco_amount *use = uses->items + self->uses[k];
        double start = deadlines[use->step] - pa_least_time(shop, use->step);
        lacking += use->amount;
        while (maker < makes->first_of[material + 1] &&
               pa_received_by(materials, material, lacking) > PA_MAX(start, 0)) {
            const pyaco_amount *make = makes->items + makes->by_material[maker++];
            deadlines[make->step] = PA_MIN(deadlines[make->step], start);
            weights[make->step] = PA_MAX(weights[make->step], weights[use->step]);
            lacking -= make->amount;
        }
    }
}

void pa_peg_makers(pa_allotment *self, double *deadlines, double *weights)
{
    int material;
    pa_rank_uses(self, deadlines, weights, 0);
    for (material = 0; material < self->layout->shop->materials->count; material++)
        peg_material(self, material, deadlines, weights);
}

int pa_cover_next(pa_allotment *self, int material, int anyway)
{
    const pa_amounts *uses = &self->layout->shop->materials->uses;
    const pyaco_amount *use;
    double time;
    if (self->next[material] == uses->first_of[material + 1])
        return -1;
    use = uses->items + self->uses[self->next[material]];
    time = pa_supply_of(self->layout->crew->ledger, material, self->needed[material] + use->amount)
               .time;
    if (time < HUGE_VAL)
        self->there[use->step] = PA_MAX(self->there[use->step], time);
    else if (!anyway && self->layout->nodes[use->step].slot >= self->layout->shop->front_count)
        return -1;
    self->needed[material] += use->amount;
    self->next[material]++;
    return use->step;
}
