/* The prover's later stages against brute force. It is built with the first stages cut short, and
 * looks inside the search to see that each stage ran and raised the bound. */
#include "exact/exact.c"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <stdio.h>

#include "draws.h"

#define JOBS 8
#define INSTANCES 6000

static double times[JOBS], releases[JOBS], dues[JOBS];

static double optimum(unsigned done, double time, double lmax, double best)
{
    int job;
    if (done == (1u << JOBS) - 1 || lmax >= best)
        return PA_MIN(lmax, best);
    for (job = 0; job < JOBS; job++)
        if (!(done >> job & 1)) {
            double end = PA_MAX(time, releases[job]) + times[job];
            best = optimum(done | 1u << job, end, PA_MAX(lmax, end - dues[job]), best);
        }
    return best;
}

/* A backlog that must be fitted around two appointments. */
static void draw_packed(void)
{
    int total = 0, job;
    for (job = 0; job < JOBS; job++)
        total += (int)(times[job] = 4 + 3 * (below(9)) + (below(4) == 0));
    for (job = 0; job < JOBS; job++) {
        releases[job] = job < 2 ? (job + 1) * total / 3 - below(9) : 0;
        dues[job] = job < 2 ? releases[job] + times[job] : total - below(3);
    }
}

/* Whether the idle time in the gaps rules out a target that the bisection has just refuted. */
static int gaps_refuted(pa_bisection *bisection)
{
    return bisection->gaps.work > 0 &&
           !pa_gaps_fit(&bisection->gaps, &bisection->windows.jobs, bisection->target);
}

int main(void)
{
    static const pyaco_jobs jobs = {JOBS, times, releases, dues};
    long raised[PA_ENUMERATING + 1] = {0}, by_gaps = 0, probed = 0, false_bounds = 0;
    int instance;
    seed_draws(1);
    for (instance = 0; instance < INSTANCES; instance++) {
        pyaco_search *search;
        pa_prover *prover;
        double least;
        draw_packed();
        least = optimum(0, 0, -HUGE_VAL, HUGE_VAL);
        if (pyaco_exact_create(&jobs, NULL, &search))
            return 1;
        prover = &((exact *)search)->prover;
        while (search->progress.state == PYACO_RUNNING) {
            pa_stage stage = prover->stage;
            double bound = search->progress.lower_bound;
            pyaco_advance(search, 1);
            false_bounds += search->progress.lower_bound > least;
            probed += prover->probe.depth > 0;
            if (search->progress.lower_bound > bound) {
                raised[stage]++;
                by_gaps += stage == PA_BISECTING && gaps_refuted(&prover->bisection);
            }
        }
        false_bounds += search->progress.best != least;
        pyaco_free(search);
    }
    printf("bounds raised by bisection %ld, with gaps %ld, while probing %ld; false %ld\n",
           raised[PA_BISECTING], by_gaps, raised[PA_PROBING], false_bounds);
    return false_bounds || !(raised[PA_BISECTING] && by_gaps && raised[PA_PROBING] && probed);
}
