/* Entering steps in the ledger, and finding when there is enough for the next. */
#include "ledger.h"

pa_ledger *pa_ledger_new(pa_pool *pool, const pa_materials *materials, int steps)
{
    pa_ledger *self = PA_TAKE(pool, 1, pa_ledger);
    if (pool->failed)
        return NULL;
    self->materials = materials;
    self->taken = PA_TAKE(pool, materials->count, double);
    self->made = PA_TAKE(pool, materials->makes.count, pa_supply);
    self->made_count = PA_TAKE(pool, materials->count, int);
    self->steps = PA_TAKE(pool, steps, int);
    return pool->failed ? NULL : self;
}

static pa_supply *made_of(const pa_ledger *self, int material)
{
    return self->made + self->materials->makes.first_of[material];
}

static void add_made(pa_ledger *self, const pyaco_amount *make, double end)
{
    pa_supply *made = made_of(self, make->material);
    int place = self->made_count[make->material]++;
    for (; place > 0 && made[place - 1].time > end; place--) {
        made[place] = made[place - 1];
        made[place].total += make->amount;
    }
    made[place].time = end;
    made[place].total = make->amount + (place > 0 ? made[place - 1].total : 0);
    made[place].step = make->step;
}

static void remove_made(pa_ledger *self, const pyaco_amount *make)
{
    pa_supply *made = made_of(self, make->material);
    int count = --self->made_count[make->material], place = count;
    while (made[place].step != make->step)
        place--;
    for (; place < count; place++) {
        made[place] = made[place + 1];
        made[place].total -= make->amount;
    }
}

void pa_enter_step(pa_ledger *self, int step, double end)
{
    const pyaco_amount *each;
    self->steps[self->count++] = step;
    PA_EACH_AMOUNT (each, self->materials->uses, step)
        self->taken[each->material] += each->amount;
    PA_EACH_AMOUNT (each, self->materials->makes, step)
        add_made(self, each, end);
}

void pa_cut_ledger(pa_ledger *self, int count)
{
    const pyaco_amount *each;
    while (self->count > count) {
        int step = self->steps[--self->count];
        PA_EACH_AMOUNT (each, self->materials->uses, step)
            self->taken[each->material] -= each->amount;
        PA_EACH_AMOUNT (each, self->materials->makes, step)
            remove_made(self, each);
    }
}

/* The more of what is made counts, the sooner the receipts suffice. It finds where the two meet. */
pa_supply pa_supply_of(const pa_ledger *self, int material, double amount)
{
    const pa_supply *made = made_of(self, material);
    int count = self->made_count[material], low = 0, high = count;
    pa_supply found = {0, 0, -1};
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (pa_received_by(self->materials, material, amount - made[middle].total) >
            made[middle].time)
            low = middle + 1;
        else
            high = middle;
    }
    found.time =
        pa_received_by(self->materials, material, amount - (low ? made[low - 1].total : 0));
    return low < count && made[low].time < found.time ? made[low] : found;
}

pa_supply pa_supply_for(const pa_ledger *self, int step)
{
    const pyaco_amount *use;
    pa_supply last = {0, 0, -1};
    PA_EACH_AMOUNT (use, self->materials->uses, step) {
        pa_supply own = pa_supply_of(self, use->material, self->taken[use->material] + use->amount);
        if (own.time > last.time)
            last = own;
    }
    return last;
}
