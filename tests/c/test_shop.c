/* Shops with every feature: the same result however the work is cut, a bound below the value, a
 * team, refusals, and each allocation failing in turn. */
#include "harness.h"
#include "random_shops.h"

static int best[MOST_STEPS];

static pyaco_error end_iteration(pyaco_search *search, long work)
{
    const pyaco_progress *progress = pyaco_progress_of(search);
    long iterations = progress->iterations;
    pyaco_error error = PYACO_OK;
    while (!error && progress->iterations == iterations)
        error = pyaco_advance(search, work);
    return error;
}

/* Leaves the best sequence in `best`. */
static pyaco_error plan(const pyaco_shop_data *data, int members, long work, double effort,
                        const int *initial, pyaco_progress *found)
{
    pyaco_search *team[2] = {NULL, NULL};
    pyaco_shop_options options = {0, -HUGE_VAL, 0, 0};
    pyaco_shop *shop;
    pyaco_error error = pyaco_shop_create_with_rules(data, &rules, &shop);
    double aims[2];
    int k;
    seed_draws(1);
    options.effort = effort;
    options.members = members;
    for (k = 0; k < members && !error; k++) {
        options.member = k;
        error = pyaco_shop_search_create(shop, &options, initial, generator, team + k);
    }
    while (!error && pyaco_progress_of(team[0])->state == PYACO_RUNNING) {
        for (k = 0; k < members && !error; k++)
            error = end_iteration(team[k], work);
        error = error ? error : pyaco_shop_confer(team, members);
    }
    if (!error) {
        *found = *pyaco_progress_of(team[0]);
        memcpy(best, pyaco_best_sequence(team[0]), (size_t)data->step_count * sizeof *best);
        error = pyaco_shop_evaluate(shop, best, NULL, aims);
        CHECK(error == PYACO_NO_MEMORY || (!error && aims[0] == found->best));
        CHECK(found->lower_bound <= found->best);
        CHECK((found->state == PYACO_OPTIMAL) == (found->lower_bound == found->best));
    }
    pyaco_free(team[0]);
    pyaco_free(team[1]);
    pyaco_shop_free(shop);
    CHECK(live_blocks == 0);
    return error;
}

static void test_runs(int steps, unsigned seed, double effort)
{
    static int first[MOST_STEPS];
    pyaco_shop_data data = random_shop(steps, seed);
    pyaco_progress one, other;
    int members = 1 + (int)(seed / 8 % 2);
    CHECK(plan(&data, members, 1000000, effort, NULL, &one) == PYACO_OK);
    memcpy(first, best, sizeof best);
    CHECK(plan(&data, members, 7, effort, NULL, &other) == PYACO_OK);
    CHECK(memcmp(first, best, sizeof best) == 0 && one.iterations == other.iterations);
    CHECK(plan(&data, 1, 1000, 1e-9, first, &other) == PYACO_OK && other.best <= one.best);
}

static void test_failing_allocations(unsigned seed)
{
    pyaco_shop_data data = random_shop(seed < 8 ? 7 : 24, seed);
    pyaco_progress found;
    pyaco_error error;
    long k = 0;
    do {
        calls_to_failure = k++;
        error = plan(&data, 2, 1000, 0.0002, NULL, &found);
        CHECK(error == (calls_to_failure < 0 ? PYACO_NO_MEMORY : PYACO_OK));
    } while (error);
    calls_to_failure = -1;
    CHECK(k > 80);
}

/* From a first plan, of which every third step counts as new. Leaves its result in `best`. */
static pyaco_error plan_again(const pyaco_shop_data *data, const int *first, double price,
                              long work)
{
    static int previous[MOST_STEPS];
    pyaco_steadiness steadiness = {0.0005, -HUGE_VAL, 0, 0, previous};
    pyaco_search *search = NULL;
    pyaco_shop *shop;
    pyaco_error error = pyaco_shop_create_with_rules(data, &rules, &shop);
    double before[2], after[2];
    int k;
    steadiness.price = price;
    for (k = 0; k < data->step_count; k++)
        if (modes[first[k]].step % 3)
            previous[steadiness.count++] = first[k];
    seed_draws(1);
    error = error ? error : pyaco_shop_steady_create(shop, &steadiness, first, generator, &search);
    while (!error && pyaco_progress_of(search)->state == PYACO_RUNNING)
        error = pyaco_advance(search, work);
    if (!error) {
        memcpy(best, pyaco_best_sequence(search), (size_t)data->step_count * sizeof *best);
        error = pyaco_shop_evaluate(shop, first, NULL, before);
        error = error ? error : pyaco_shop_evaluate(shop, best, NULL, after);
        CHECK(error || (after[0] == pyaco_progress_of(search)->best && after[0] <= before[0]));
    }
    pyaco_free(search);
    pyaco_shop_free(shop);
    CHECK(live_blocks == 0);
    return error;
}

static int next_old_on(const int *sequence, int count, int machine, int place)
{
    while (place < count &&
           (modes[sequence[place]].machine != machine || modes[sequence[place]].step % 3 == 0))
        place++;
    return place;
}

static void test_planning_again(int steps, unsigned seed)
{
    static int first[MOST_STEPS], again[MOST_STEPS];
    pyaco_shop_data data = random_shop(steps, seed);
    pyaco_progress found;
    int machine, one, other;
    long k = 0;
    CHECK(plan(&data, 1, 1000, 1e-9, NULL, &found) == PYACO_OK);
    memcpy(first, best, sizeof best);
    CHECK(plan_again(&data, first, 0.5, 1000000) == PYACO_OK);
    memcpy(again, best, sizeof best);
    CHECK(plan_again(&data, first, 0.5, 7) == PYACO_OK && memcmp(again, best, sizeof best) == 0);
    do
        calls_to_failure = k++;
    while (plan_again(&data, first, HUGE_VAL, 1000) == PYACO_NO_MEMORY);
    CHECK(calls_to_failure >= 0);
    calls_to_failure = -1;
    for (machine = 0; machine < MACHINES; machine++)
        for (one = other = 0; (one = next_old_on(first, steps, machine, one)) < steps; one++) {
            other = next_old_on(best, steps, machine, other);
            CHECK(other < steps && best[other++] == first[one]);
        }
}

#define REFUSES(change)                \
    (data = random_shop(9, 2), change, \
     CHECK(pyaco_shop_create(&data, &shop) == PYACO_INVALID && shop == NULL && live_blocks == 0))

static void test_staffing(void)
{
    enum { STEPS = 30, ROOM = 4 };
    pyaco_shop_data data = random_shop(STEPS, WITH_CREW);
    pyaco_crew_data broken = *rules.crew;
    pyaco_phases phases[STEPS];
    pyaco_held held[STEPS * ROOM];
    pyaco_progress found;
    pyaco_shop *shop;
    int k;
    CHECK(plan(&data, 1, 1000, 0.0003, NULL, &found) == PYACO_OK);
    CHECK(pyaco_shop_create_with_crew(&data, rules.crew, &shop) == PYACO_OK);
    CHECK(pyaco_shop_staff(shop, best, phases, held, 1) == PYACO_INVALID);
    CHECK(pyaco_shop_staff(shop, best, phases, held, ROOM) == PYACO_OK);
    for (k = 0; k < STEPS; k++)
        CHECK(phases[k].changeover_start <= phases[k].start &&
              phases[k].start <= phases[k].run_start);
    pyaco_shop_free(shop);
    broken.unit_count = 2;
    CHECK(pyaco_shop_create_with_crew(&data, &broken, &shop) == PYACO_INVALID);
    broken = *rules.crew;
    broken.need_count = 1;
    CHECK(pyaco_shop_create_with_crew(&data, &broken, &shop) == PYACO_INVALID);
}

/* No step moves before it was ready, or beyond its deadline. */
static void test_latest(unsigned seed)
{
    enum { STEPS = 20, SLACK = 15 };
    pyaco_shop_data data = random_shop(STEPS, seed);
    pyaco_timing timings[STEPS];
    double deadlines[STEPS], starts[STEPS], aims[2];
    pyaco_progress found;
    pyaco_shop *shop;
    int k;
    CHECK(plan(&data, 1, 1000, 1e-9, NULL, &found) == PYACO_OK);
    CHECK(pyaco_shop_create_with_rules(&data, &rules, &shop) == PYACO_OK);
    CHECK(pyaco_shop_evaluate(shop, best, timings, aims) == PYACO_OK);
    for (k = 0; k < STEPS; k++)
        deadlines[k] = timings[k].end + SLACK;
    k = 0;
    do
        calls_to_failure = k++;
    while (pyaco_shop_latest(shop, best, deadlines, starts) == PYACO_NO_MEMORY);
    CHECK(calls_to_failure >= 0);
    calls_to_failure = -1;
    for (k = 0; k < STEPS; k++)
        CHECK(starts[k] >= timings[k].ready && starts[k] <= deadlines[k]);
    pyaco_shop_free(shop);
    CHECK(live_blocks == 0);
}

static void test_refusals(void)
{
    pyaco_shop_data data;
    pyaco_shop *shop;
    REFUSES(modes[0].time = -1);
    REFUSES(modes[0].time = 0.5);
    REFUSES(modes[0].time = 9007199254740990.0);
    REFUSES(modes[0].machine = MACHINES);
    REFUSES(modes[0].family = 3);
    REFUSES(modes[0].step = 1);
    REFUSES(links[0].after = links[0].before);
    REFUSES(links[0].after = 9);
    REFUSES(orders[0].weight = -1);
    REFUSES(orders[0].calendar = 1);
    REFUSES(data.order_count--);
    REFUSES(machines[0].table = 1);
    REFUSES(data.modes = NULL);
}

int main(void)
{
    unsigned seed;
    (void)random_jobs;
    (void)finish;
    for (seed = 0; seed < 96; seed++)
        test_runs(1 + (int)seed % 47, seed, 0.0003);
    for (seed = 0; seed < 16; seed++)
        test_runs(MOST_STEPS, seed, 0.004);
    for (seed = 0; seed < 8; seed++)
        test_failing_allocations(seed);
    test_failing_allocations(21); /* which is for tardiness by swaps */
    for (seed = 0; seed < 48; seed++)
        test_planning_again(1 + (int)seed, seed);
    for (seed = WITH_CREW; seed < WITH_CREW + 64; seed++) {
        test_runs(1 + (int)seed % 47, seed, 0.0003);
        test_planning_again(1 + (int)seed % 47, seed);
    }
    test_runs(MOST_STEPS, WITH_CREW + 1, 0.004);
    for (seed = 0; seed < 8; seed++) { /* with the effort that the pricing needs */
        test_runs(40, seed, 0.003);
        test_runs(40, WITH_CREW + seed, 0.003);
    }
    for (seed = WITH_CREW; seed < WITH_CREW + 4; seed++)
        test_failing_allocations(seed);
    for (seed = WITH_LOTS; seed < SEEDS; seed += seed % 1000 < 23 ? 1 : 1000 - 23) {
        test_runs(1 + (int)seed % 47, seed, 0.0003);
        test_planning_again(1 + (int)seed % 47, seed);
    }
    for (seed = 0; seed < 16; seed++) /* with the effort that a list of orders needs */
        test_runs(30, IN_LINE + seed, 0.003);
    test_failing_allocations(WITH_LOTS + 1);
    test_failing_allocations(WITH_MATERIAL + 1);
    test_failing_allocations(IN_LINE + 5);
    for (seed = WITH_CREW; seed < WITH_MATERIAL; seed += 41)
        test_latest(seed);
    test_staffing();
    test_refusals();
    puts("ok");
    return 0;
}
