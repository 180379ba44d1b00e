/* Changeovers and predecessors, through the public header, against brute force. */
#include "harness.h"

#define FAMILIES 5
#define METHODS 6
#define MOST_TRIED 7
#define LARGER(a, b) ((a) > (b) ? (a) : (b))

static int family[MAX_JOBS], before[MAX_JOBS], after[MAX_JOBS];
static double times[FAMILIES * FAMILIES];
static pyaco_changeovers changeovers = {FAMILIES, family, times, -1};
static pyaco_arcs arcs = {0, before, after};

/* With zeros, a diagonal, and no triangle inequality. Arcs run from later jobs to earlier ones. */
static void draw_constraints(int count, double unit, int has_changeovers, int has_arcs)
{
    int k;
    for (k = 0; k < FAMILIES * FAMILIES; k++)
        times[k] = has_changeovers && below(4) ? unit * (below(15)) : 0;
    for (k = 0; k < count; k++)
        family[k] = below(FAMILIES);
    changeovers.set_up_for = below(FAMILIES + 1) - 1;
    arcs.count = has_arcs ? count / 2 : 0;
    for (k = 0; k < arcs.count; k++) {
        before[k] = 1 + below(count - 1);
        after[k] = below(before[k]);
    }
}

static double end_of(int job, int last, double time)
{
    return LARGER(release[job], time + (last < 0 ? 0 : times[last * FAMILIES + family[job]])) +
           processing[job];
}

static double brute_force(int count, unsigned done, int last, double time, double lmax)
{
    double best = HUGE_VAL;
    int job, k;
    for (job = 0; job < count; job++) {
        int may_start = !(done >> job & 1);
        for (k = 0; k < arcs.count; k++)
            may_start &= after[k] != job || (done >> before[k] & 1);
        if (may_start) {
            double end = end_of(job, last, time);
            double found = brute_force(count, done | 1u << job, family[job], end,
                                       LARGER(lmax, end - due[job]));
            best = found < best ? found : best;
        }
    }
    return best < HUGE_VAL ? best : lmax;
}

static pyaco_error create(int method, const pyaco_problem *problem, pyaco_search **search)
{
    pyaco_hybrid_options hybrid = {3, 0.8, 0.9, 0.9, 10, 5, 8};
    pyaco_best_options best = {PYACO_THEN_NOTHING, 0.02};
    pyaco_rule_options rule = {due, 1};
    switch (method) {
    case 0:
        return pyaco_problem_exact_create(problem, NULL, search);
    case 4:
        return pyaco_problem_hybrid_create(problem, &hybrid, NULL, generator, search);
    case 5:
        return pyaco_problem_rule_create(problem, &rule, NULL, search);
    default:
        best.then = (pyaco_goal)(method - 1);
        return pyaco_problem_best_create(problem, &best, NULL, generator, search);
    }
}

static pyaco_error run(int method, const pyaco_problem *problem, int count, long work,
                       long iterations, outcome *out)
{
    pyaco_search *search;
    pyaco_error error;
    seed_draws(1);
    error = create(method, problem, &search);
    return finish(search, error, count, work, iterations, out);
}

static void test_contract(const pyaco_jobs *jobs, int has_changeovers)
{
    int count = jobs->count, is_small = count <= MOST_TRIED, method;
    double optimum =
        is_small ? brute_force(count, 0, changeovers.set_up_for, 0, -HUGE_VAL) : HUGE_VAL;
    double slack, bound, lmax;
    pyaco_problem *problem;
    outcome coarse, fine;
    CHECK(pyaco_problem_create(jobs, has_changeovers ? &changeovers : NULL, &arcs, &problem) ==
          PYACO_OK);
    slack = pyaco_problem_tolerance(problem);
    CHECK(pyaco_problem_lower_bound(problem, &bound, NULL) == PYACO_OK && bound <= optimum + slack);
    for (method = 0; method < METHODS; method++) {
        long iterations = is_small ? 10000 : 12;
        CHECK(run(method, problem, count, 1000000, iterations, &coarse) == PYACO_OK);
        CHECK(run(method, problem, count, 1, iterations, &fine) == PYACO_OK);
        CHECK(coarse.progress.iterations == fine.progress.iterations);
        CHECK(!memcmp(coarse.sequence, fine.sequence, (size_t)count * sizeof(int)));
        CHECK(pyaco_problem_evaluate(problem, coarse.sequence, NULL, &lmax) == PYACO_OK);
        CHECK(lmax == coarse.progress.best && coarse.progress.lower_bound <= lmax + slack);
        CHECK(coarse.progress.lower_bound <= optimum + slack);
        if (is_small && method < 4)
            CHECK(coarse.progress.state == PYACO_OPTIMAL && fabs(lmax - optimum) <= slack);
    }
    pyaco_problem_free(problem);
    CHECK(live_blocks == 0);
}

static void test_allocation_failures(void)
{
    pyaco_jobs jobs = random_jobs(24, 1, 5);
    int method, k;
    draw_constraints(jobs.count, 1, 1, 1);
    for (method = 0; method < METHODS; method++)
        for (k = 0;; k++) {
            pyaco_problem *problem;
            pyaco_error error;
            outcome out;
            calls_to_failure = k;
            error = pyaco_problem_create(&jobs, &changeovers, &arcs, &problem);
            CHECK((problem == NULL) == (error != PYACO_OK));
            if (!error)
                error = run(method, problem, jobs.count, 1000, 6, &out);
            pyaco_problem_free(problem);
            CHECK(error == (calls_to_failure < 0 ? PYACO_NO_MEMORY : PYACO_OK) && live_blocks == 0);
            if (!error)
                break;
        }
    calls_to_failure = -1;
}

static int is_refused(const pyaco_jobs *jobs)
{
    pyaco_problem *problem;
    pyaco_error error = pyaco_problem_create(jobs, &changeovers, &arcs, &problem);
    pyaco_problem_free(problem);
    draw_constraints(jobs->count, 1, 1, 1);
    return error == PYACO_INVALID;
}

static void test_refusals(void)
{
    const int forwards[] = {0, 1, 2, 3};
    pyaco_jobs jobs = random_jobs(4, 1, 1);
    pyaco_problem *problem;
    pyaco_search *search;
    double lmax;
    int method;
    draw_constraints(jobs.count, 1, 1, 1);
    CHECK(!is_refused(&jobs));
    times[3] = -1;
    CHECK(is_refused(&jobs));
    family[2] = FAMILIES;
    CHECK(is_refused(&jobs));
    changeovers.set_up_for = FAMILIES;
    CHECK(is_refused(&jobs));
    after[0] = jobs.count;
    CHECK(is_refused(&jobs));
    before[1] = after[0];
    after[1] = before[0];
    CHECK(is_refused(&jobs));
    CHECK(pyaco_problem_create(&jobs, NULL, &arcs, &problem) == PYACO_OK);
    CHECK(pyaco_problem_evaluate(problem, forwards, NULL, &lmax) == PYACO_INVALID);
    CHECK(pyaco_problem_exact_create(problem, forwards, &search) == PYACO_INVALID);
    pyaco_problem_free(problem);
    for (method = 0; method < METHODS; method++)
        CHECK(create(method, NULL, &search) == PYACO_INVALID);
    CHECK(live_blocks == 0);
}

int main(void)
{
    static const int sizes[] = {1, 2, 3, 5, 6, 7, 7, 7, 20, 33, 65};
    unsigned seed;
    for (seed = 0; seed < 18 * sizeof sizes / sizeof *sizes; seed++) {
        double unit = seed % 2 ? 1 : 0.1;
        pyaco_jobs jobs = random_jobs(sizes[seed % (sizeof sizes / sizeof *sizes)], unit, seed);
        draw_constraints(jobs.count, unit, seed % 3 != 0, seed % 3 != 1);
        test_contract(&jobs, seed % 3 != 0);
    }
    test_refusals();
    test_allocation_failures();
    puts("ok");
    return 0;
}
