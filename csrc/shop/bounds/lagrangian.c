/* Each order's cheapest way by dynamic programming, and the rounds in which the prices settle. */
#include "lagrangian.h"

#include <math.h>

#include "../timing/heads_and_tails.h"

/* Or 0, if even the fewest would leave too few rounds. */
static int affordable_cells(const pyaco_shop *shop, int options, double budget)
{
    double cell_rounds = budget / FEE_WORK / PA_MAX(options, 1);
    double room = MOST_ENTRIES / (options + shop->order_count + shop->machine_count);
    if (options == 0 || cell_rounds < LEAST_CELLS * FEWEST_ROUNDS || room < LEAST_CELLS)
        return 0;
    return (int)PA_MIN(PA_MAX(cell_rounds / WANTED_ROUNDS, LEAST_CELLS), PA_MIN(room, MOST_CELLS));
}

static const pa_node *ring_of(const pa_lagrangian *self, int machine)
{
    return self->alone->nodes + PA_RING_OF(self->alone, machine);
}

static void open_tariffs(pa_lagrangian *self, pa_pool *pool, double horizon)
{
    const pyaco_shop *shop = self->alone->shop;
    double steps_each = (double)shop->step_count / shop->shared_machines;
    double buckets = PA_MIN(self->cells.count / CELLS_PER_BUCKET, BUCKETS_PER_STEP * steps_each);
    double rate = shop->mean_weight / (shop->objective == PYACO_LATE ? shop->mean_time : 1);
    int k;
    for (k = 0; k < shop->machine_count; k++) {
        pa_tariff *tariff = self->tariffs + self->cells.twins.eldest[k];
        if (tariff->machines++ == 0 || ring_of(self, k)->worked < tariff->begin)
            tariff->begin = ring_of(self, k)->worked;
    }
    for (k = 0; k < shop->machine_count; k++) {
        pa_tariff *tariff = self->tariffs + k;
        double hours = pa_worked_by(ring_of(self, k)->mode.calendar, horizon) - tariff->begin;
        if (tariff->machines == 0)
            continue;
        pa_tariff_init(tariff, pool, 1 + (int)buckets);
        tariff->width = PA_MAX(hours / tariff->buckets, 1);
        tariff->least_step = LEAST_RATE * rate * tariff->width;
    }
}

int pa_lagrangian_init(pa_lagrangian *self, pa_pool *pool, const pa_layout *alone,
                       const double *starts, double horizon, double budget)
{
    const pyaco_shop *shop = alone->shop;
    int cells;
    pa_twins_init(&self->cells.twins, pool, alone);
    if (pool->failed || (cells = affordable_cells(shop, self->cells.twins.options, budget)) == 0)
        return 0;
    pa_cells_init(&self->cells, pool, alone, starts, cells, horizon);
    self->alone = alone;
    self->tariffs = PA_TAKE(pool, shop->machine_count, pa_tariff);
    self->totals = PA_TAKE(pool, shop->order_count, double);
    self->booked = PA_TAKE(pool, shop->step_count, pa_cheapest);
    self->choices = PA_TAKE(pool, (self->cells.longest + 1) * cells, pa_cheapest);
    self->from_cell = PA_TAKE(pool, cells, pa_cheapest);
    self->work = CUTTING_WORK * shop->mode_count * cells;
    if (!pool->failed)
        open_tariffs(self, pool, horizon);
    return !pool->failed;
}

static pa_tariff *tariff_of(const pa_lagrangian *self, int option)
{
    return self->tariffs + self->alone->shop->modes[self->cells.twins.mode_of[option]].machine;
}

static double buckets_taken(const pa_lagrangian *self, int option)
{
    const pyaco_shop *shop = self->alone->shop;
    int mode = self->cells.twins.mode_of[option];
    return pa_is_exempt(shop, mode) ? 0 : shop->modes[mode].time / tariff_of(self, option)->width;
}

static PA_INLINE void weigh_end(pa_cheapest *least, const pa_tariff *tariff, double length,
                                double end)
{
    double fee = pa_fee_until(tariff, end) - pa_fee_until(tariff, end - length);
    least->end = fee <= least->cost ? end : least->end;
    least->cost = PA_MIN(fee, least->cost);
}

/* A step's fee changes evenly, but where its start or its end passes from one bucket to the next.
 * So its least in a cell is at one of those turns, or at an edge. */
static PA_INLINE void weigh_turns(pa_cheapest *least, const pa_tariff *tariff, double length,
                                  double from, double until)
{
    int last = tariff->buckets, turn;
    for (turn = (int)PA_MIN(from, last) + 1; turn <= last && turn < until; turn++)
        weigh_end(least, tariff, length, turn);
    for (turn = (int)PA_MIN(from - length, last) + 1; turn <= last && turn + length < until; turn++)
        weigh_end(least, tariff, length, turn + length);
}

/* Fills `from_cell` with the best that an option can do from each cell on. The cell `last` is
 * endless, and so costs no fee. */
static void price_option(pa_lagrangian *self, int option, const pa_cheapest *rest, int last)
{
    const pa_tariff tariff = *tariff_of(self, option);
    const double *edges = self->cells.edges + option * self->cells.count;
    double length = buckets_taken(self, option), scale = 1 / tariff.width;
    pa_cheapest best, edge;
    int k;
    best.cost = rest[last].cost;
    best.end = HUGE_VAL;
    best.option = option;
    best.cell = last;
    edge = best;
    for (k = last; k >= 0; k--) {
        pa_cheapest least = edge;
        double from = PA_MAX((edges[k] - tariff.begin) * scale, length);
        edge.cost = HUGE_VAL;
        weigh_end(&edge, &tariff, length, from);
        if (k < last) {
            weigh_turns(&least, &tariff, length, from, least.end);
            least = edge.cost <= least.cost ? edge : least;
            least.cost += rest[k].cost;
            least.cell = k;
            best = least.cost <= best.cost ? least : best;
        }
        self->from_cell[k] = best;
    }
    self->work += FEE_WORK * last;
}

static void price_step(pa_lagrangian *self, int step, pa_cheapest *choices, int last)
{
    const int *first_option = self->cells.twins.first_option + step;
    int option, k;
    for (option = first_option[0]; option < first_option[1]; option++) {
        const int *reached = self->cells.reached + option * self->cells.count;
        price_option(self, option, choices - self->cells.count, last);
        for (k = 0; k <= last; k++) {
            const pa_cheapest *own = self->from_cell + PA_MIN(reached[k], last);
            if (option == first_option[0] || own->cost < choices[k].cost)
                choices[k] = *own;
        }
    }
}

/* Any cell may stand for all the later ones. This one costs more than the order is likely to pay.
 */
static int last_cell(const pa_lagrangian *self, int order)
{
    const double *costs = self->cells.costs + order * self->cells.count;
    int last = 0;
    while (last < self->cells.count && costs[last] <= COST_MARGIN * self->totals[order])
        last++;
    return PA_MIN(last + SPARE_CELLS, self->cells.count - 1);
}

/* The least that an order can cost at the posted prices. Its way is left in `choices`. */
static double price_order(pa_lagrangian *self, int order)
{
    const pa_chains *chains = &self->cells.chains;
    const int *steps = chains->steps + chains->first[order];
    int count = self->cells.count, length = PA_CHAIN_LENGTH(*chains, order);
    int last = last_cell(self, order), k;
    for (k = 0; k <= last; k++)
        self->choices[k].cost = self->cells.costs[order * count + k];
    for (k = 0; k < length; k++)
        price_step(self, steps[k], self->choices + (k + 1) * count, last);
    return self->totals[order] = self->choices[length * count].cost;
}

static void book_choice(pa_lagrangian *self, const pa_cheapest *choice, int times)
{
    pa_load_tariff(tariff_of(self, choice->option),
                   choice->end - buckets_taken(self, choice->option), choice->end, times);
}

static void foresee_prices(pa_lagrangian *self, int step)
{
    const int *first_option = self->cells.twins.first_option + step;
    int option;
    for (option = first_option[0]; option < first_option[1]; option++) {
        pa_tariff *tariff = tariff_of(self, option);
        if (tariff->is_stale) {
            pa_post_foreseen(tariff, self->pace);
            self->work += tariff->buckets;
        }
    }
}

static void book_again(pa_lagrangian *self, int order)
{
    const pa_chains *chains = &self->cells.chains;
    pa_cheapest *booked = self->booked + chains->first[order];
    int length = PA_CHAIN_LENGTH(*chains, order), cell = 0, k;
    for (k = 0; k < length && self->rounds > 0; k++)
        book_choice(self, booked + k, -1);
    for (k = 0; k < length; k++)
        foresee_prices(self, chains->steps[chains->first[order] + k]);
    price_order(self, order);
    for (k = length - 1; k >= 0; k--) {
        booked[k] = self->choices[(k + 1) * self->cells.count + cell];
        book_choice(self, booked + k, 1);
        cell = booked[k].cell;
    }
}

/* At the posted prices, which stay as they are meanwhile. */
static double true_bound(pa_lagrangian *self)
{
    const pyaco_shop *shop = self->alone->shop;
    double costs = 0, worth = 0, all_fees = 0;
    int k;
    for (k = 0; k < shop->order_count; k++)
        costs += price_order(self, k);
    for (k = 0; k < shop->machine_count; k++) {
        const pa_tariff *tariff = self->tariffs + self->cells.twins.eldest[k];
        double past = (ring_of(self, k)->worked - tariff->begin) / tariff->width;
        worth += tariff->fees[tariff->buckets] - pa_fee_until(tariff, past);
        all_fees += tariff->fees[tariff->buckets];
    }
    return costs - worth - SUM_ROUNDING * (costs + all_fees);
}

int pa_lagrangian_step(pa_lagrangian *self, double reached)
{
    const pyaco_shop *shop = self->alone->shop;
    double age = 1 + self->rounds / YOUTH, gain;
    int k;
    self->pace.step = FIRST_STEP / pow(age, SLOWING);
    self->pace.blur = 1 + FIRST_BLUR * tariff_of(self, 0)->buckets / sqrt(age);
    for (k = 0; k < shop->order_count; k++)
        book_again(self, k);
    self->rounds++;
    for (k = 0; k < shop->machine_count; k++)
        if (self->tariffs[k].machines > 0) {
            pa_post_mean(self->tariffs + k, self->pace, PA_MIN(RECENCY / self->rounds, 1));
            self->work += self->tariffs[k].buckets;
        }
    if (self->rounds % ROUNDS_PER_BOUND != 0)
        return 1;
    gain = true_bound(self) - self->value;
    self->value += PA_MAX(gain, 0);
    self->rise += RISE_WEIGHT * (PA_MAX(gain, 0) - self->rise);
    return self->rounds < WANTED_ROUNDS || self->rise > LEAST_RISE * reached;
}
