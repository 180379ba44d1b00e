/* Booking time, and setting its price. */
#include "market.h"

static void open_lane(pa_market *self, int lane, const pa_calendar *calendar, double free,
                      double mean_time)
{
    double before = pa_worked_by(calendar, free);
    int k;
    for (k = 0; k <= self->buckets; k++) {
        double until = pa_worked_by(calendar, PA_MAX((k + 1) * self->width, free));
        self->lanes[lane].capacity[k] = (float)((until - before) / mean_time);
        before = until;
    }
}

void pa_market_init(pa_market *self, pa_pool *pool, const pa_layout *layout, int buckets,
                    double horizon)
{
    const pyaco_shop *shop = layout->shop;
    int machines = shop->machine_count, k;
    self->lane_count = PA_LANE_COUNT(shop);
    self->buckets = buckets;
    self->width = horizon / buckets;
    if ((self->lanes = PA_TAKE(pool, self->lane_count, pa_lane)) == NULL)
        return;
    for (k = 0; k < machines; k++) {
        const pa_node *ring = layout->nodes + PA_RING_OF(layout, k);
        open_lane(self, k, ring->mode.calendar, ring->end, shop->mean_time);
    }
    for (k = 0; k < self->lane_count - machines; k++)
        open_lane(self, machines + k, shop->needs->units[k].calendar,
                  layout->crew->after_front[k].free, shop->mean_time);
}

void pa_book(const pa_way *way, float start, float end, float times)
{
    const float *machine = way->claims[0].lane->capacity;
    const pa_claim *claim;
    int k;
    for (claim = way->claims; claim < way->claims + way->claim_count; claim++)
        for (k = (int)start; k < end; k++) {
            float used = claim->share * (PA_MIN(end, k + 1) - PA_MAX(start, k));
            if (claim->is_setter && machine[k] < claim->lane->capacity[k])
                used *= machine[k] / claim->lane->capacity[k];
            claim->lane->usage[k] += times * used;
        }
}

void pa_find_fees(const pa_market *self, const pa_way *way, pa_span span, float *rates, float *fees)
{
    const float *machine = way->claims[0].lane->capacity, crowding = self->crowding;
    const pa_claim *claim;
    int k;
    for (k = span.first; k <= span.last; k++) {
        rates[k] = machine[k];
        fees[k] = 0;
    }
    for (claim = way->claims; claim < way->claims + way->claim_count; claim++) {
        const pa_lane *lane = claim->lane;
        const float *held = claim->is_setter ? machine : lane->capacity, share = claim->share;
        for (k = span.first; k <= span.last; k++) {
            float price = lane->price[k] + crowding * (lane->usage[k] - FREE_USAGE);
            fees[k] += share * PA_MIN(lane->capacity[k], held[k]) * PA_MAX(price, 0);
        }
        for (k = span.first; k <= span.last; k++)
            rates[k] = PA_MIN(rates[k], held[k]);
    }
}

static void adjust_lane(pa_lane *lane, int buckets, float step_size)
{
    pa_curve overload, earlier;
    float mean = 0;
    int k;
    for (k = 0; k <= buckets; k++) {
        float excess = PA_MIN(lane->usage[k] - 1, MOST_OVERLOAD);
        overload[k] = lane->price[k] > 0 ? excess : PA_MAX(excess, 0);
        if (lane->capacity[k] > 0)
            mean += BLUR * (overload[k] - mean);
        earlier[k] = mean;
    }
    for (mean = 0, k = buckets; k >= 0; k--)
        if (lane->capacity[k] > 0) {
            mean += BLUR * (overload[k] - mean);
            lane->price[k] += step_size * (overload[k] + BLURRED_WEIGHT * (earlier[k] + mean));
            lane->price[k] = PA_MAX(lane->price[k], 0);
        }
}

void pa_adjust_prices(pa_market *self, float step_size)
{
    int k;
    for (k = 0; k < self->lane_count; k++)
        adjust_lane(self->lanes + k, self->buckets, step_size);
}
