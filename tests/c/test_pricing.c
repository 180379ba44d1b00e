/* The pricing alone, on a shop that is worked out by hand. It includes the core to reach it. */
#include "pyaco.c"

#include <stdio.h>

#define ROUNDS 100
#define TOLERANCE 2 /* ticks */

static double uniform(void *state)
{
    (void)state;
    return rand() / (RAND_MAX + 1.0);
}

/* Three orders of ten ticks are all due at 10, so by Smith's rule the heavier goes first. */
static const double right_starts[] = {20, 0, 10};

static pyaco_shop *three_rivals(void)
{
    static const double releases[] = {0, 0, 0};
    static const pyaco_mode modes[] = {{0, 0, 0, 10}, {1, 0, 0, 10}, {2, 0, 0, 10}};
    static const pyaco_order orders[] = {{0, -1, 10, 1}, {1, -1, 10, 9}, {2, -1, 10, 3}};
    static const pyaco_machine machine = {-1, -1, -1, 0};
    static pyaco_shop_data data;
    pyaco_shop *shop;
    data.objective = PYACO_TARDINESS;
    data.step_count = data.mode_count = data.order_count = 3;
    data.machine_count = 1;
    data.release = releases;
    data.modes = modes;
    data.orders = orders;
    data.machines = &machine;
    pyaco_shop_create(&data, &shop);
    return shop;
}

int main(void)
{
    static const pyaco_random generator = {uniform, NULL};
    static const int as_listed[] = {0, 1, 2};
    static pa_pricing pricing;
    static pa_layout layout;
    pyaco_search *search = pa_search_new(sizeof *search, NULL, &generator);
    pyaco_shop *shop = three_rivals();
    int wrong = 0, step;
    assert(search && shop);
    pa_layout_init(&layout, &search->pool, shop);
    pa_layout_load(&layout, as_listed);
    pa_pricing_init(&pricing, search, &layout, PA_MOST_BUCKETS);
    while (pricing.rounds < ROUNDS)
        pa_pricing_round(&pricing, (double)pricing.rounds / ROUNDS);
    for (step = 0; step < 3; step++)
        wrong += fabs(pricing.starts[step] - right_starts[step]) > TOLERANCE;
    printf("starts %.1f, %.1f and %.1f\n", pricing.starts[0], pricing.starts[1], pricing.starts[2]);
    pyaco_free(search);
    pyaco_shop_free(shop);
    return wrong;
}
