/* Checking and indexing what steps use and make, and what arrives. */
#include "materials.h"

#include <math.h>

static int is_count_of_things(double number)
{
    return number >= 0 && number < PA_EXACT_LIMIT && number == floor(number);
}

static int are_amounts_valid(const pyaco_amount *items, int count, int steps, int materials)
{
    int k;
    if (!PA_WITHIN(count, 0, items ? PYACO_MAX_MODES : 0))
        return 0;
    for (k = 0; k < count; k++)
        if (!PA_WITHIN(items[k].step, k ? items[k - 1].step : 0, steps - 1) ||
            !PA_WITHIN(items[k].material, 0, materials - 1) || !is_count_of_things(items[k].amount))
            return 0;
    return 1;
}

double pa_reach_of_materials(const pyaco_material_data *given, int steps)
{
    int count = given->material_count, k;
    double latest = 0;
    if (!PA_WITHIN(count, 1, given->leads ? PYACO_MAX_MODES : 0) ||
        !PA_WITHIN(given->receipt_count, 0, given->receipts ? PYACO_MAX_MODES : 0) ||
        !are_amounts_valid(given->uses, given->use_count, steps, count) ||
        !are_amounts_valid(given->makes, given->make_count, steps, count))
        return HUGE_VAL;
    for (k = 0; k < given->receipt_count; k++) {
        const pyaco_receipt *each = given->receipts + k;
        if (!PA_WITHIN(each->material, k ? each[-1].material : 0, count - 1) ||
            !is_count_of_things(each->time) || !is_count_of_things(each->amount) ||
            (k && each->material == each[-1].material && each->time < each[-1].time))
            return HUGE_VAL;
        latest = PA_MAX(latest, each->time);
    }
    for (k = 0; k < count; k++)
        if (given->leads[k] != HUGE_VAL)
            latest =
                is_count_of_things(given->leads[k]) ? PA_MAX(latest, given->leads[k]) : HUGE_VAL;
    return latest;
}

static void index_amounts(pa_amounts *self, pa_pool *pool, const pyaco_amount *given, int steps,
                          int materials)
{
    int k;
    self->items = PA_TAKE(pool, self->count, pyaco_amount);
    self->by_material = PA_TAKE(pool, self->count, int);
    self->first = PA_TAKE(pool, steps + 1, int);
    self->first_of = PA_TAKE(pool, materials + 2, int);
    if (pool->failed)
        return;
    for (k = 0; k < self->count; k++) {
        self->items[k] = given[k];
        self->first[given[k].step + 1]++;
        self->first_of[given[k].material + 2]++;
    }
    for (k = 0; k < steps; k++)
        self->first[k + 1] += self->first[k];
    for (k = 0; k < materials; k++)
        self->first_of[k + 2] += self->first_of[k + 1];
    for (k = 0; k < self->count; k++)
        self->by_material[self->first_of[given[k].material + 1]++] = k;
}

pa_materials *pa_copy_materials(pa_pool *pool, const pyaco_material_data *given, int steps)
{
    pa_materials *self = PA_TAKE(pool, 1, pa_materials);
    int count = given->material_count, k;
    if (pool->failed)
        return NULL;
    self->count = count;
    self->uses.count = given->use_count;
    self->makes.count = given->make_count;
    index_amounts(&self->uses, pool, given->uses, steps, count);
    index_amounts(&self->makes, pool, given->makes, steps, count);
    self->receipts = PA_TAKE(pool, given->receipt_count, pa_supply);
    self->first_receipt = PA_TAKE(pool, count + 1, int);
    self->leads = pa_copy_times(pool, given->leads, count, count);
    self->makeable = PA_TAKE(pool, count, double);
    if (pool->failed)
        return NULL;
    for (k = 0; k < given->receipt_count; k++) {
        const pyaco_receipt *each = given->receipts + k;
        int is_first = self->first_receipt[each->material + 1]++ == 0;
        self->receipts[k].time = each->time;
        self->receipts[k].total = each->amount + (is_first ? 0 : self->receipts[k - 1].total);
        self->receipts[k].step = -1;
    }
    for (k = 0; k < count; k++)
        self->first_receipt[k + 1] += self->first_receipt[k];
    for (k = 0; k < given->make_count; k++)
        self->makeable[given->makes[k].material] += given->makes[k].amount;
    return self;
}

double pa_received_by(const pa_materials *self, int material, double amount)
{
    int low = self->first_receipt[material], end = self->first_receipt[material + 1], high = end;
    if (amount <= 0)
        return 0;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (self->receipts[middle].total < amount)
            low = middle + 1;
        else
            high = middle;
    }
    return low < end ? PA_MIN(self->receipts[low].time, self->leads[material])
                     : self->leads[material];
}
