/* Both Lagrangian relaxations, from inside the core: the bound against brute force on tiny shops
 * with every rule, and the pricing on a shop that is worked out by hand. */
#include "harness.h"
#include "random_shops.h"
#include "shop/bounds/lagrangian.h"
#include "shop/pricing/pricing.h"
#include "shop/timing/heads_and_tails.h"

#define MOST_TRIED 6 /* steps */
#define ROUNDS (8 * ROUNDS_PER_BOUND)
#define PRICING_ROUNDS 100
#define PRICING_SEEDS 200

/* Sharper than the bound itself: at the same prices, no order of a plan costs less than its least.
 */
static void check_orders(const pa_lagrangian *lagrangian, pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    double costs[MOST_TRIED];
    int k;
    for (k = 0; k < shop->order_count; k++) {
        const pa_order *order = shop->orders + k;
        costs[k] = pa_loss(shop, order, pa_lateness(order, layout->nodes + order->last_step));
    }
    for (k = shop->front_count; k < shop->step_count; k++) {
        const pa_node *node = layout->nodes + layout->step_at[k];
        const pa_tariff *tariff =
            lagrangian->tariffs + lagrangian->cells.twins.eldest[node->mode.machine];
        double end = node->worked - tariff->begin, start = end - node->mode.time;
        if (!pa_is_exempt(shop, node->mode_index))
            costs[shop->owner[node->mode.step]] += pa_fee_until(tariff, end / tariff->width) -
                                                   pa_fee_until(tariff, start / tariff->width);
    }
    for (k = 0; k < shop->order_count; k++)
        CHECK(lagrangian->totals[k] <= costs[k] + 1e-6);
}

/* The least first aim of any sequence that starts with the first `count` of this one. */
static double least_from(const pa_lagrangian *lagrangian, pa_layout *layout, int *sequence,
                         int count)
{
    const pyaco_shop *shop = layout->shop;
    double least = HUGE_VAL;
    int mode, k;
    if (count == shop->step_count) {
        pa_layout_load(layout, sequence);
        check_orders(lagrangian, layout);
        return pa_layout_score(layout).first;
    }
    for (mode = 0; mode < shop->mode_count; mode++) {
        int step = shop->modes[mode].step, is_placed = 0;
        int lacking = shop->before.first[step + 1] - shop->before.first[step];
        const pa_neighbour *link;
        for (k = 0; k < count; k++) {
            is_placed |= shop->modes[sequence[k]].step == step;
            PA_EACH (link, shop->before, step)
                lacking -= link->step == shop->modes[sequence[k]].step;
        }
        if (!is_placed && !lacking) {
            double value;
            sequence[count] = mode;
            value = least_from(lagrangian, layout, sequence, count + 1);
            least = PA_MIN(least, value);
        }
    }
    return least;
}

/* Returns whether the prices gained on the orders alone. The horizon is often far too long or too
 * short, so that a cell or a bucket may hold several steps, or a step run beyond them all. */
static int test_bound(unsigned seed)
{
    static const pa_lagrangian unused;
    pa_lagrangian lagrangian = unused;
    pyaco_shop_data data;
    pyaco_shop *shop;
    pa_layout layout, alone;
    pa_pool pool;
    double starts[MOST_TRIED], optimum, unhindered;
    int sequence[MOST_TRIED] = {0}, k;
    scale = seed % 7 < 2 ? 1 : 30;
    data = random_shop(MOST_TRIED - (int)(seed / 8 % 4), seed);
    data.objective = below(3) ? PYACO_TARDINESS : PYACO_LATE;
    for (k = 0; k < data.step_count; k++) /* so that the steps are in each other's way */
        releases[k] = floor(releases[k] / 3);
    for (k = 0; k < data.order_count; k++)
        orders[k].weight += 0.5;
    CHECK(pyaco_shop_create_with_rules(&data, &rules, &shop) == PYACO_OK);
    pa_pool_init(&pool);
    pa_layout_init(&layout, &pool, shop);
    pa_layout_init_relaxed(&alone, &pool, shop);
    pa_find_earliest(&alone, starts);
    CHECK(pa_lagrangian_init(&lagrangian, &pool, &alone, starts, ticks_below(10 << below(6)), 3e4));
    while (lagrangian.rounds < ROUNDS)
        pa_lagrangian_step(&lagrangian, 0);
    optimum = least_from(&lagrangian, &layout, sequence, shop->front_count);
    CHECK(lagrangian.value <= optimum);
    unhindered = pa_layout_score(&alone).first;
    pa_pool_free(&pool);
    pyaco_shop_free(shop);
    return lagrangian.value > unhindered;
}

/* Three orders of ten ticks are all due at 10, so by Smith's rule the heavier goes first. */
static pyaco_shop *three_rivals(void)
{
    static const double at_once[] = {0, 0, 0};
    static const pyaco_mode steps[] = {{0, 0, 0, 10}, {1, 0, 0, 10}, {2, 0, 0, 10}};
    static const pyaco_order rivals[] = {{0, -1, 10, 1}, {1, -1, 10, 9}, {2, -1, 10, 3}};
    static const pyaco_machine machine = {-1, -1, -1, 0};
    static pyaco_shop_data data;
    pyaco_shop *shop;
    data.objective = PYACO_TARDINESS;
    data.step_count = data.mode_count = data.order_count = 3;
    data.machine_count = 1;
    data.release = at_once;
    data.modes = steps;
    data.orders = rivals;
    data.machines = &machine;
    CHECK(pyaco_shop_create(&data, &shop) == PYACO_OK);
    return shop;
}

/* Each round gives a plan, and the best counts. So the right order need only come up, and the
 * lighter two may well end in each other's places, once crowding is too dear to pass. */
static void test_pricing(unsigned seed)
{
    static const int as_listed[] = {0, 1, 2};
    static const pa_pricing unused;
    pa_pricing pricing = unused;
    pyaco_search *search = pa_search_new(sizeof *search, NULL, &generator);
    pyaco_shop *shop = three_rivals();
    pa_layout layout;
    int came_up = 0;
    seed_draws(seed);
    pa_layout_init(&layout, &search->pool, shop);
    pa_layout_load(&layout, as_listed);
    pa_pricing_init(&pricing, search, &layout, PA_MOST_BUCKETS);
    while (pricing.rounds < PRICING_ROUNDS) {
        pa_pricing_round(&pricing, (double)pricing.rounds / PRICING_ROUNDS);
        came_up |= pricing.starts[1] < pricing.starts[2] && pricing.starts[2] < pricing.starts[0];
    }
    CHECK(came_up && pricing.starts[1] < 2);
    pyaco_free(search);
    pyaco_shop_free(shop);
}

int main(void)
{
    unsigned seed;
    int gains = 0;
    (void)random_jobs;
    (void)finish;
    for (seed = 0; seed < SEEDS; seed++)
        gains += test_bound(seed);
    CHECK(gains > SEEDS / 10);
    for (seed = 0; seed < PRICING_SEEDS; seed++)
        test_pricing(seed);
    CHECK(live_blocks == 0);
    printf("%d bounds hold, of which the prices raised %d\n", SEEDS, gains);
    return 0;
}
