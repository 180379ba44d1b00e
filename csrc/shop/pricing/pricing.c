/* Each order's cheapest route through time. */
#include "pricing.h"

#include <math.h>
#include <string.h>

/* Linear between the edges. */
static PA_INLINE float curve_at(const float *curve, float moment)
{
    int edge = (int)moment;
    return curve[edge] + (moment - edge) * (curve[edge + 1] - curve[edge]);
}

static double share_of_time(const pyaco_need *need, double setup_share)
{
    if (need->during == PYACO_DURING_ALL)
        return 1;
    return need->during == PYACO_DURING_SETUP ? setup_share : 1 - setup_share;
}

/* Each need gets a unit at random. Returns the time that they add. */
static double draw_claims(pa_pricing *self, pa_way *way, double changeover)
{
    const pyaco_shop *shop = self->shop;
    const pyaco_demand *demand = shop->needs->demands + way->mode;
    const pyaco_need *need = shop->needs->needs + demand->first_need;
    double time = shop->modes[way->mode].time + changeover, extra = 0;
    for (; way->claim_count < PA_MIN(1 + demand->needs, PA_MOST_CLAIMS); need++) {
        const pyaco_candidate *candidate = shop->needs->candidates + need->first_candidate +
                                           pa_below(self->search, need->candidates);
        pa_claim *claim = way->claims + way->claim_count++;
        double share = share_of_time(need, (demand->setup + changeover) / PA_MAX(time, 1));
        claim->lane = self->market.lanes + shop->machine_count + candidate->unit;
        claim->share = (float)(need->count * share);
        claim->is_setter = need->during == PYACO_DURING_SETUP;
        extra = PA_MAX(extra, candidate->extra);
    }
    return extra;
}

static void draw_way(pa_pricing *self, pa_way *way, int mode)
{
    const pyaco_shop *shop = self->shop;
    int machine = shop->modes[mode].machine;
    double time = shop->modes[mode].time + self->changeovers[machine];
    way->mode = mode;
    way->claim_count = 1;
    way->claims[0].lane = self->market.lanes + machine;
    way->claims[0].share = 1;
    way->claims[0].is_setter = 0;
    if (shop->needs)
        time += draw_claims(self, way, self->changeovers[machine]);
    way->work = (float)(time / shop->mean_time) + LEAST_WORK;
}

static double mean_changeover_on(const pa_layout *layout, int machine)
{
    int ring = PA_RING_OF(layout, machine), count = 0, step;
    double total = 0;
    for (step = layout->nodes[ring].next; step != ring; step = layout->nodes[step].next, count++)
        total += layout->nodes[step].changeover;
    return total / PA_MAX(count, 1);
}

/* In ticks. Lateness that an order has already is left out, since a float could not hold it and the
 * rest. For a count, the cost rises over the first bucket, as the curves cannot jump. */
static double cost_of_end(const pa_pricing *self, const pa_order *order, double end)
{
    double lateness = pa_worked_by(order->calendar, end) - PA_MAX(order->due, 0);
    double risen = order->due < 0 ? 0 : PA_MIN(lateness / self->market.width, 1);
    if (lateness <= 0)
        return 0;
    if (self->shop->objective == PYACO_TARDINESS)
        return lateness;
    return LATE_COST * self->shop->mean_time * risen + LATE_SLOPE * lateness;
}

static void find_penalties(pa_pricing *self, int index)
{
    const pyaco_shop *shop = self->shop;
    const pa_order *order = shop->orders + index;
    int k;
    for (k = 0; k <= self->market.buckets + 1; k++) {
        double end = k * self->market.width;
        double cost =
            order->weight / shop->mean_weight * cost_of_end(self, order, end) + HURRY * end;
        self->penalties[index][k] = (float)(cost / shop->mean_time);
    }
}

double pa_bucket_work(const pyaco_shop *shop)
{
    return CELL_WORK * USUAL_SPAN * shop->step_count + LANE_WORK * PA_LANE_COUNT(shop);
}

void pa_pricing_init(pa_pricing *self, pyaco_search *search, const pa_layout *layout, int buckets)
{
    const pyaco_shop *shop = layout->shop;
    pa_pool *pool = &search->pool;
    double last_end = 1;
    int longest = 0, k;
    self->search = search;
    self->shop = shop;
    for (k = 0; k < shop->step_count; k++)
        last_end = PA_MAX(last_end, layout->nodes[k].end);
    pa_market_init(&self->market, pool, layout, buckets, HORIZON_MARGIN * last_end);
    pa_routes_init(&self->routes, pool, shop);
    for (k = 0; k < shop->order_count && !pool->failed; k++)
        longest = PA_MAX(longest, PA_CHAIN_LENGTH(self->routes, k));
    self->options = PA_TAKE(pool, PA_OPTIONS * longest, pa_option);
    self->bookings = PA_TAKE(pool, shop->step_count, pa_booking);
    self->penalties = PA_TAKE(pool, shop->order_count, pa_curve);
    self->changeovers = PA_TAKE(pool, shop->machine_count, double);
    self->starts = PA_TAKE(pool, shop->step_count, double);
    self->modes = PA_TAKE(pool, shop->step_count, int);
    if (pool->failed)
        return;
    for (k = 0; k < shop->machine_count; k++)
        self->changeovers[k] = CHANGEOVER_SHARE * mean_changeover_on(layout, k);
    for (k = 0; k < shop->order_count; k++)
        find_penalties(self, k);
    for (k = 0; k < shop->step_count; k++) {
        pa_booking *booking = self->bookings + k;
        draw_way(self, &booking->way, self->modes[k] = layout->nodes[k].mode_index);
        if (layout->nodes[k].slot < shop->front_count)
            booking->start = booking->end = (float)(layout->nodes[k].end / self->market.width);
    }
}

/* `later` is the least cost of the rest of the route, by the end of this step. */
static void cost_option(const pa_pricing *self, pa_option *option, pa_span span, const float *later)
{
    pa_curve rates, fees, worked, paid;
    float work = self->stretch * option->way.work;
    int start, end;
    pa_find_fees(&self->market, &option->way, span, rates, fees);
    worked[span.first] = paid[span.first] = 0;
    for (start = span.first; start < span.last; start++) {
        worked[start + 1] = worked[start] + rates[start];
        paid[start + 1] = paid[start] + fees[start];
    }
    for (start = end = span.first; start <= span.last; start++) {
        float goal = worked[start] + work, left, part = 0, cost;
        for (end = PA_MAX(end, start); end < span.last && worked[end + 1] < goal;)
            end++;
        left = goal - worked[end];
        if (end == span.last) {
            cost = BEYOND_HORIZON * left;
        } else {
            part = left < rates[end] ? left / rates[end] : 1;
            cost = part * (fees[end] + later[end + 1] - later[end]);
        }
        option->ends[start] = end + part;
        option->costs[start] = cost + paid[end] - paid[start] + later[end];
    }
    option->ends[start] = option->ends[span.last];
    option->costs[start] = option->costs[span.last];
}

static int other_mode(pa_pricing *self, int step)
{
    int first = self->shop->first_mode[step], count = self->shop->first_mode[step + 1] - first;
    int offset = count > 1 ? 1 + pa_below(self->search, count - 1) : 0;
    return first + (self->modes[step] - first + offset) % count;
}

static void cost_options(pa_pricing *self, int step, pa_option *options, pa_span span,
                         const float *later)
{
    options[0].way = self->bookings[step].way;
    cost_option(self, options, span, later);
    draw_way(self, &options[1].way, other_mode(self, step));
    if (options[1].way.mode == options[0].way.mode && options[1].way.claim_count == 1)
        options[1] = options[0];
    else
        cost_option(self, options + 1, span, later);
}

/* In buckets, from the end of one step of a route to the start of the next. */
static float lag_between(const pa_pricing *self, int before, int step)
{
    const pa_neighbour *link;
    double wait = 0;
    PA_EACH (link, self->shop->before, step)
        if (link->step == before)
            wait = PA_MAX(wait, link->wait);
    return (float)(HANDOVER + wait / self->market.width);
}

/* Finds the least cost of a step and the rest of its route, by the end of the step before it. */
static void cost_arrivals(const pa_option *options, pa_span span, float lag, float *later)
{
    pa_curve least;
    int k = span.last;
    least[k + 1] = PA_MIN(options[0].costs[k], options[1].costs[k]);
    for (; k >= span.first; k--) {
        float now = PA_MIN(options[0].costs[k], options[1].costs[k]);
        least[k] = PA_MIN(now, least[k + 1]);
    }
    for (k = span.first; k <= span.last; k++)
        later[k] = curve_at(least, PA_MIN(k + lag, span.last));
}

/* By its release, and by the steps of other routes and of the front that it waits for. */
static float first_moment(const pa_pricing *self, int step)
{
    const pyaco_shop *shop = self->shop;
    const pa_neighbour *link;
    double moment = shop->release[step] / self->market.width;
    PA_EACH (link, shop->before, step)
        moment = PA_MAX(moment, self->bookings[link->step].end + link->wait / self->market.width);
    return (float)PA_MIN(moment, self->market.buckets);
}

/* A step starts when it is ready, or at a later edge. */
static void book_cheapest(pa_booking *booking, const pa_option *options, float ready, int last)
{
    const pa_option *option, *best = options;
    float least = curve_at(best->costs, ready);
    int edge;
    booking->start = ready;
    for (option = options; option < options + PA_OPTIONS; option++)
        for (edge = (int)ready; edge <= last; edge++) {
            float cost = edge < ready ? curve_at(option->costs, ready) : option->costs[edge];
            if (cost < least) {
                least = cost;
                best = option;
                booking->start = PA_MAX(edge, ready);
            }
        }
    booking->way = best->way;
    booking->end = curve_at(best->ends, booking->start);
    pa_book(&booking->way, booking->start, booking->end, 1);
}

static pa_span draw_span(pa_pricing *self, int first_step, int last_step)
{
    int near = 1 + (int)(NEAR * self->market.buckets);
    pa_span span;
    span.first = (int)first_moment(self, first_step);
    span.last = self->market.buckets;
    if (self->rounds > 0 && PA_UNIFORM(self->search) > FAR_SHARE) {
        span.last = PA_MIN(span.last, (int)self->bookings[last_step].end + near);
        span.first = PA_MAX(span.first, (int)self->bookings[first_step].start - near);
        span.first = PA_MIN(span.first, span.last);
    }
    return span;
}

/* Backwards for the costs, and then forwards for the choices. Returns the work that it took. */
static double reroute(pa_pricing *self, int order)
{
    const int *steps = self->routes.steps + self->routes.first[order];
    int count = PA_CHAIN_LENGTH(self->routes, order), k;
    pa_span span = draw_span(self, steps[0], steps[count - 1]);
    pa_curve later;
    memcpy(later, self->penalties[order], sizeof later);
    for (k = 0; k < count; k++) {
        const pa_booking *booking = self->bookings + steps[k];
        pa_book(&booking->way, booking->start, booking->end, -1);
    }
    for (k = count - 1; k >= 0; k--) {
        pa_option *options = self->options + PA_OPTIONS * k;
        cost_options(self, steps[k], options, span, later);
        if (k > 0)
            cost_arrivals(options, span, lag_between(self, steps[k - 1], steps[k]), later);
    }
    for (k = 0; k < count; k++) {
        float ready = (float)span.first;
        if (k > 0)
            ready = self->bookings[steps[k - 1]].end + lag_between(self, steps[k - 1], steps[k]);
        ready = PA_MAX(ready, first_moment(self, steps[k]));
        book_cheapest(self->bookings + steps[k], self->options + PA_OPTIONS * k,
                      PA_MIN(ready, span.last), span.last);
    }
    return CELL_WORK * count * (span.last - span.first + 1);
}

static float ripened(double first, double last, double ripeness)
{
    return (float)(first * pow(last / first, ripeness));
}

double pa_pricing_round(pa_pricing *self, double ripeness)
{
    double memory = self->rounds > 0 ? START_MEMORY : 0;
    double work = LANE_WORK * self->market.lane_count * self->market.buckets;
    int k;
    self->market.crowding = ripened(CROWDINGS, ripeness);
    self->stretch = ripened(STRETCHES, ripeness);
    for (k = 0; k < self->shop->order_count; k++)
        if (PA_CHAIN_LENGTH(self->routes, k) > 0)
            work += reroute(self, k);
    pa_adjust_prices(&self->market, ripened(STEP_SIZES, ripeness));
    for (k = 0; k < self->shop->step_count; k++) {
        double start = self->bookings[k].start * self->market.width;
        self->starts[k] = memory * self->starts[k] + (1 - memory) * start;
        self->modes[k] = self->bookings[k].way.mode;
    }
    self->rounds++;
    return work;
}
