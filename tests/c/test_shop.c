/* Shops with every feature: the same result however the work is cut, a bound below the value, a
 * team, refusals, and each allocation failing in turn. */
#include "harness.h"

#define MOST_STEPS 600
#define MACHINES 3
#define FIRST_WITH_CREW 1000 /* of the seeds */

static double releases[MOST_STEPS];
static pyaco_mode modes[2 * MOST_STEPS];
static pyaco_link links[2 * MOST_STEPS];
static pyaco_order orders[MOST_STEPS];
static pyaco_machine machines[MACHINES];
static const double begins[] = {2, 20, 45, 90}, ends[] = {10, 31, 60, 91};
static const double times[] = {0, 7, 1, 1, 1, 0, 0, 1, 0};
static const pyaco_calendar calendar = {4, begins, ends};
static const pyaco_table table = {3, times};
static const int front[] = {0};

static const pyaco_crew_data *crew; /* of the shops from now on, or NULL */

/* A tool, a pool of two on other hours, and a fixed start now and then. */
static void draw_crew(const pyaco_shop_data *data)
{
    static const pyaco_unit units[] = {{-1, 0}, {0, 1}, {-1, 2}};
    static const pyaco_candidate candidates[] = {{0, 0}, {1, 0}, {2, 3}};
    static const pyaco_need needs[] = {
        {PYACO_DURING_ALL, 1, 0, 1}, {PYACO_DURING_SETUP, 1, 1, 2}, {PYACO_DURING_RUN, 2, 1, 2}};
    static pyaco_demand demands[2 * MOST_STEPS];
    static double fixed_starts[MOST_STEPS];
    static const pyaco_crew_data drawn = {3, 3, 3, units, candidates, needs, demands, fixed_starts};
    int k;
    for (k = 0; k < data->mode_count; k++) {
        demands[k].setup = rand() % ((int)modes[k].time + 1);
        demands[k].first_need = rand() % 3;
        demands[k].needs = rand() % (4 - demands[k].first_need);
    }
    for (k = 0; k < data->step_count; k++)
        fixed_starts[k] = rand() % 12 ? HUGE_VAL : releases[k];
    crew = &drawn;
}

static pyaco_shop_data random_shop(int steps, unsigned seed)
{
    pyaco_shop_data data = {
        PYACO_LATENESS, 0,     0,     0,      0,        MACHINES,  1,      1,    0,
        releases,       modes, links, orders, machines, &calendar, &table, front};
    int is_plain = seed / 4 % 2, k;
    srand(seed);
    data.objective = (pyaco_objective)(seed % 4);
    data.step_count = steps;
    data.front_count = rand() % 2;
    for (k = 0; k < MACHINES; k++) {
        machines[k].calendar = is_plain ? -1 : rand() % 2 - 1;
        machines[k].table = is_plain ? -1 : rand() % 2 - 1;
        machines[k].set_up_for = machines[k].table < 0 ? -1 : rand() % 4 - 1;
        machines[k].busy_until = rand() % 5;
    }
    for (k = 0; k < steps; k++) {
        int machine = rand() % MACHINES, is_last = rand() % 3 == 0;
        int choices = seed % 3 ? 1 + rand() % 2 : 1;
        releases[k] = rand() % (steps + 1);
        for (; choices > 0; choices--, machine = (machine + 1) % MACHINES) {
            pyaco_mode *mode = modes + data.mode_count++;
            mode->step = k;
            mode->machine = machine;
            mode->family = machines[machine].table < 0 ? 0 : rand() % 3;
            mode->time = rand() % 9;
        }
        if (is_last || k == steps - 1) {
            pyaco_order *order = orders + data.order_count++;
            order->last_step = k;
            order->calendar = is_plain ? -1 : rand() % 2 - 1;
            order->due = rand() % (2 * steps) - 3;
            order->weight = rand() % 5 / 2.0;
        }
        for (choices = !is_last + (rand() % 9 == 0); choices > 0; choices--) {
            if (k + choices >= steps)
                continue;
            links[data.link_count].before = k;
            links[data.link_count].after = k + choices;
            links[data.link_count++].wait = rand() % 4 == 0;
        }
    }
    crew = NULL;
    if (seed >= FIRST_WITH_CREW)
        draw_crew(&data);
    return data;
}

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
    pyaco_error error = pyaco_shop_create_with_crew(data, crew, &shop);
    double aims[2];
    int k;
    srand(1);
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
    pyaco_error error = pyaco_shop_create_with_crew(data, crew, &shop);
    double before[2], after[2];
    int k;
    steadiness.price = price;
    for (k = 0; k < data->step_count; k++)
        if (modes[first[k]].step % 3)
            previous[steadiness.count++] = first[k];
    srand(1);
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
    pyaco_shop_data data = random_shop(STEPS, FIRST_WITH_CREW);
    pyaco_crew_data broken = *crew;
    pyaco_phases phases[STEPS];
    pyaco_held held[STEPS * ROOM];
    pyaco_progress found;
    pyaco_shop *shop;
    int k;
    CHECK(plan(&data, 1, 1000, 0.0003, NULL, &found) == PYACO_OK);
    CHECK(pyaco_shop_create_with_crew(&data, crew, &shop) == PYACO_OK);
    CHECK(pyaco_shop_staff(shop, best, phases, held, 1) == PYACO_INVALID);
    CHECK(pyaco_shop_staff(shop, best, phases, held, ROOM) == PYACO_OK);
    for (k = 0; k < STEPS; k++)
        CHECK(phases[k].changeover_start <= phases[k].start &&
              phases[k].start <= phases[k].run_start);
    pyaco_shop_free(shop);
    broken.unit_count = 2;
    CHECK(pyaco_shop_create_with_crew(&data, &broken, &shop) == PYACO_INVALID);
    broken = *crew;
    broken.need_count = 1;
    CHECK(pyaco_shop_create_with_crew(&data, &broken, &shop) == PYACO_INVALID);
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
    for (seed = 0; seed < 160; seed++)
        test_runs(1 + (int)seed % 47, seed, 0.0003);
    for (seed = 0; seed < 16; seed++)
        test_runs(MOST_STEPS, seed, 0.004);
    for (seed = 0; seed < 8; seed++)
        test_failing_allocations(seed);
    test_failing_allocations(21); /* which is for tardiness by swaps */
    for (seed = 0; seed < 48; seed++)
        test_planning_again(1 + (int)seed, seed);
    for (seed = FIRST_WITH_CREW; seed < FIRST_WITH_CREW + 100; seed++) {
        test_runs(1 + (int)seed % 47, seed, 0.0003);
        test_planning_again(1 + (int)seed % 47, seed);
    }
    test_runs(MOST_STEPS, FIRST_WITH_CREW + 1, 0.004);
    for (seed = 0; seed < 8; seed++) { /* with the effort that the pricing needs */
        test_runs(40, seed, 0.003);
        test_runs(40, FIRST_WITH_CREW + seed, 0.003);
    }
    for (seed = FIRST_WITH_CREW; seed < FIRST_WITH_CREW + 4; seed++)
        test_failing_allocations(seed);
    test_staffing();
    test_refusals();
    puts("ok");
    return 0;
}
