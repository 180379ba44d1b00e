/* Moving prices by the loads. Each moves in proportion to itself, since they differ by far. */
#include "tariff.h"

void pa_tariff_init(pa_tariff *self, pa_pool *pool, int buckets)
{
    self->buckets = buckets;
    self->loads = PA_TAKE(pool, buckets, double);
    self->pressures = PA_TAKE(pool, buckets, double);
    self->base = PA_TAKE(pool, buckets, double);
    self->mean = PA_TAKE(pool, buckets, double);
    self->prices = PA_TAKE(pool, buckets + 1, double);
    self->fees = PA_TAKE(pool, buckets + 1, double);
}

void pa_load_tariff(pa_tariff *self, double start, double end, int times)
{
    int k;
    for (k = (int)PA_MIN(start, self->buckets); k < self->buckets && k < end; k++)
        self->loads[k] += times * (PA_MIN(end, k + 1) - PA_MAX(start, k));
    self->is_stale = 1;
}

/* Any noise in the prices costs the bound, since each step finds the dips. So the loads are
 * blurred, by a running mean each way. */
static void find_pressures(pa_tariff *self, pa_pace pace)
{
    double load = self->loads[0], weight = 1 / pace.blur, each = 1.0 / self->machines;
    int k;
    for (k = 0; k < self->buckets; k++) {
        load += weight * (self->loads[k] - load);
        self->pressures[k] = load;
    }
    for (k = self->buckets - 1; k >= 0; k--) {
        load += weight * (self->pressures[k] - load);
        self->pressures[k] =
            pace.step * PA_MIN(load * each - 1, MOST_PRESSURE) * (self->base[k] + self->least_step);
    }
}

static void post_price(pa_tariff *self, int bucket, double price)
{
    self->prices[bucket] = price;
    self->fees[bucket + 1] = self->fees[bucket] + price;
}

void pa_post_foreseen(pa_tariff *self, pa_pace pace)
{
    int k;
    find_pressures(self, pace);
    for (k = 0; k < self->buckets; k++)
        post_price(self, k, PA_MAX(self->base[k] + self->pressures[k], 0));
    self->is_stale = 0;
}

void pa_post_mean(pa_tariff *self, pa_pace pace, double share)
{
    int k;
    pa_post_foreseen(self, pace);
    for (k = 0; k < self->buckets; k++) {
        self->base[k] = self->prices[k];
        self->mean[k] = (1 - share) * self->mean[k] + share * self->base[k];
        post_price(self, k, self->mean[k]);
    }
    self->is_stale = 1;
}
