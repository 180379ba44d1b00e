/* Every search, through the public header, with each allocation failing in turn. */
#include "harness.h"
#include "local/critical_moves.h"

#define METHODS 21 /* the last six are colonies with other rules */

/* Even jobs around one that must start at an odd time: no search meets the bound. */
static pyaco_jobs parity_jobs(void)
{
    pyaco_jobs jobs = {31, processing, release, due};
    int job;
    for (job = 0; job < 30; job++) {
        processing[job] = 2 * (job + 1);
        release[job] = 0;
        due[job] = 931;
    }
    processing[30] = 1;
    release[30] = 465;
    due[30] = 466;
    return jobs;
}

static pyaco_error create(int method, const pyaco_jobs *jobs, const int *initial,
                          pyaco_search **search)
{
    pyaco_aco_options aco = {4, 3, 0.7, 0.5, 0.6, 1, 4.86, 5, PYACO_START_RANDOM, PYACO_SEE_START,
                             1, 8};
    pyaco_annealing_options annealing = {1, 0.5, 20, 8};
    pyaco_tabu_options tabu = {5, 4, 10, 8};
    pyaco_genetic_options genetic = {6, 1, 0.8, 0.8, 8};
    pyaco_hybrid_options hybrid = {3, 0.8, 0.9, 0.9, 10, 5, 8};
    pyaco_rule_options rule = {due, 0};
    pyaco_best_options best = {PYACO_THEN_NOTHING, 0.01};
    pyaco_aco_rules rules;
    switch (method) {
    case 13:
    case 14:
        best.then = method == 14 ? PYACO_THEN_LATE : PYACO_THEN_NOTHING;
        return pyaco_best_create(jobs, &best, initial, generator, search);
    case 0:
        return pyaco_exact_create(jobs, initial, search);
    case 1:
        return pyaco_annealing_create(jobs, &annealing, initial, generator, search);
    case 2:
        return pyaco_tabu_create(jobs, &tabu, initial, generator, search);
    case 3:
        return pyaco_genetic_create(jobs, &genetic, initial, generator, search);
    case 4:
        return pyaco_hybrid_create(jobs, &hybrid, initial, generator, search);
    case 5:
    case 6:
        rule.released_only = method == 6;
        return pyaco_rule_create(jobs, &rule, initial, search);
    default:
        aco.start = (pyaco_start)(method % 3);
        aco.visibility = (pyaco_visibility)(method / 2 % 3);
        aco.exclude_candidates = method % 2;
        aco.alpha = method < 10 ? 1 : 2;
        if (method < 13)
            return pyaco_aco_create(jobs, &aco, initial, generator, search);
        aco.alpha = method < 18 ? 1 : 2;
        rules.choice = (pyaco_choice)(method % 2);
        rules.trail = (pyaco_trail)(method % 3);
        rules.update = (pyaco_update)(method / 2 % 2);
        rules.local_search = method % 5 == 0;
        return pyaco_aco_create_with_rules(jobs, &aco, &rules, initial, generator, search);
    }
}

static pyaco_error run(int method, const pyaco_jobs *jobs, const int *initial, long work,
                       long iterations, outcome *out)
{
    pyaco_search *search;
    pyaco_error error;
    seed_draws(1);
    error = create(method, jobs, initial, &search);
    error = finish(search, error, jobs->count, work, iterations, out);
    CHECK(live_blocks == 0);
    return error;
}

static double brute_force(const pyaco_jobs *jobs, unsigned done, double time, double lmax)
{
    double best = HUGE_VAL;
    int job;
    for (job = 0; job < jobs->count; job++)
        if (!(done >> job & 1)) {
            double end = PA_MAX(time, release[job]) + processing[job];
            double found = brute_force(jobs, done | 1u << job, end, PA_MAX(lmax, end - due[job]));
            best = PA_MIN(best, found);
        }
    return best < HUGE_VAL ? best : lmax;
}

static void test_contract(const pyaco_jobs *jobs, const int *initial)
{
    double optimum = jobs->count <= 7 ? brute_force(jobs, 0, 0, -HUGE_VAL) : HUGE_VAL;
    double slack = pyaco_tolerance(jobs), given = HUGE_VAL, lmax;
    outcome coarse, fine;
    int method;
    CHECK(!initial || pyaco_evaluate(jobs, initial, NULL, &given) == PYACO_OK);
    for (method = 0; method < METHODS; method++) {
        CHECK(run(method, jobs, initial, 1000000, 10000, &coarse) == PYACO_OK);
        CHECK(run(method, jobs, initial, 1, 10000, &fine) == PYACO_OK);
        CHECK(coarse.progress.state != PYACO_RUNNING);
        CHECK(coarse.progress.iterations == fine.progress.iterations);
        CHECK(!memcmp(coarse.sequence, fine.sequence, (size_t)jobs->count * sizeof(int)));
        CHECK(pyaco_evaluate(jobs, coarse.sequence, NULL, &lmax) == PYACO_OK);
        CHECK(lmax == coarse.progress.best);
        CHECK(lmax <= given);
        CHECK(coarse.progress.lower_bound <= optimum + slack);
        CHECK(method != 0 || coarse.progress.state == PYACO_OPTIMAL);
        CHECK(method != 0 || lmax <= optimum + slack);
    }
}

static void test_allocation_failures(void)
{
    pyaco_jobs jobs = parity_jobs();
    int initial[MAX_JOBS], method, k;
    outcome out;
    double value;
    for (k = 0; k < jobs.count; k++)
        initial[k] = k;
    for (method = 0; method < METHODS; method++)
        for (k = 0;; k++) {
            pyaco_error error;
            calls_to_failure = k;
            error = run(method, &jobs, initial, 1000, 8, &out);
            CHECK(error == (calls_to_failure < 0 ? PYACO_NO_MEMORY : PYACO_OK));
            if (!error)
                break;
        }
    for (k = 0; calls_to_failure = k, pyaco_lower_bound(&jobs, &value) != PYACO_OK; k++)
        CHECK(calls_to_failure < 0 && live_blocks == 0);
    CHECK(k > 0 && calls_to_failure >= 0);
    calls_to_failure = 0;
    CHECK(pyaco_evaluate(&jobs, initial, NULL, &value) == PYACO_NO_MEMORY && live_blocks == 0);
}

/* Each drawn move must have the Lmax of a full evaluation, and no destination
 * beyond the critical block may be better. */
static void test_incremental_evaluation(const pyaco_jobs *jobs)
{
    int moved[MAX_JOBS], round, to;
    pyaco_search *shape;
    pa_sequencer *search;
    pa_mover mover;
    CHECK(create(2, jobs, NULL, &shape) == PYACO_OK);
    search = (pa_sequencer *)shape;
    pa_mover_init(&mover, search);
    pa_mover_load(&mover, shape->best);
    for (round = 0; round < 30 && mover.movable_count > 0; round++) {
        pa_move move = pa_mover_draw(&mover);
        for (to = 0; to < jobs->count; to++) {
            int is_open = move.to > move.from ? to >= mover.last : to <= mover.first;
            pa_copy_sequence(moved, mover.sequence, jobs->count);
            pa_shift(moved, move.from, to);
            CHECK(!is_open || pa_lmax(&search->problem, moved) >= move.lmax - search->tolerance);
            CHECK(to != move.to ||
                  fabs(pa_lmax(&search->problem, moved) - move.lmax) <= search->tolerance);
        }
        pa_mover_apply(&mover, move);
        CHECK(mover.lmax == pa_lmax(&search->problem, mover.sequence));
    }
    CHECK(mover.movable_count > 0 || pa_meets_bound(search));
    pyaco_free(shape);
}

static void test_refusals(void)
{
    pyaco_aco_options aco = {1, 1, 2, 0, 0, 1, 1, 1, PYACO_START_LAST, PYACO_SEE_START, 0, 1};
    pyaco_jobs jobs = random_jobs(3, 1, 1);
    const int repeated[] = {0, 1, 1}, outside[] = {0, 1, 3};
    pyaco_search *search;
    int method;
    CHECK(pyaco_aco_create(&jobs, &aco, NULL, generator, &search) == PYACO_INVALID);
    CHECK(pyaco_aco_create(&jobs, NULL, NULL, generator, &search) == PYACO_INVALID);
    CHECK(pyaco_advance(NULL, 1) == PYACO_INVALID);
    for (method = 0; method < METHODS; method++) {
        jobs = random_jobs(3, 1, 1);
        CHECK(create(method, &jobs, repeated, &search) == PYACO_INVALID);
        CHECK(create(method, &jobs, outside, &search) == PYACO_INVALID);
        CHECK(create(method, NULL, NULL, &search) == PYACO_INVALID);
        processing[0] = -1;
        CHECK(create(method, &jobs, NULL, &search) == PYACO_INVALID);
        processing[0] = processing[1] = 5e15;
        CHECK(create(method, &jobs, NULL, &search) == PYACO_INVALID);
    }
    if (sizeof(size_t) == 4) { /* where ants x jobs x 4 bytes wraps around */
        jobs = random_jobs(128, 1, 1);
        aco.q0 = 1;
        aco.ants = 1 << 23;
        CHECK(pyaco_aco_create(&jobs, &aco, NULL, generator, &search) == PYACO_NO_MEMORY);
    }
    CHECK(live_blocks == 0);
}

int main(void)
{
    static const int sizes[] = {1, 2, 3, 5, 6, 7, 7, 31, 32, 33, 64, 65, MAX_JOBS};
    int backwards[MAX_JOBS], k;
    unsigned seed;
    for (seed = 0; seed < 20 * sizeof sizes / sizeof *sizes; seed++) {
        int count = sizes[seed % (sizeof sizes / sizeof *sizes)];
        pyaco_jobs jobs = random_jobs(count, seed % 3 ? 1 : 0.1, seed);
        for (k = 0; k < count; k++)
            backwards[k] = count - 1 - k;
        test_contract(&jobs, seed % 2 ? backwards : NULL);
        test_incremental_evaluation(&jobs);
    }
    test_refusals();
    test_allocation_failures();
    puts("ok");
    return 0;
}
