/* aco4 and aco5 at the cost of the thesis's listing: a dense trail, and the whole
 * prefix and three calls of pow for each job looked at. Due times and Lmax must be
 * positive. It is only a yardstick, so its caller supplies all memory. */
#include <math.h>
#include <string.h>

#include "pyaco.h"

#define MAX(a, b) ((a) > (b) ? (a) : (b))

static double end_of(const pyaco_jobs *jobs, const int *sequence, int length)
{
    double time = 0;
    int k;
    for (k = 0; k < length; k++)
        time = MAX(time, jobs->release[sequence[k]]) + jobs->processing[sequence[k]];
    return time;
}

static double lmax_of(const pyaco_jobs *jobs, const int *sequence)
{
    double time = 0, lmax = -HUGE_VAL;
    int k;
    for (k = 0; k < jobs->count; k++) {
        time = MAX(time, jobs->release[sequence[k]]) + jobs->processing[sequence[k]];
        lmax = MAX(lmax, time - jobs->due[sequence[k]]);
    }
    return lmax;
}

static int choose(const pyaco_jobs *jobs, const pyaco_aco_options *options, const int *by_release,
                  const double *tau, const int *path, const char *taken, int length, double q)
{
    int explores = q > options->q0 && jobs->count - length > options->candidates;
    int seen = 0, chosen = -1, k;
    double best = -1;
    for (k = 0; k < jobs->count; k++) {
        int job = by_release[k];
        double fv2, value;
        if (taken[job] || (seen++ < options->candidates) == explores)
            continue;
        fv2 = end_of(jobs, path, length);
        fv2 = MAX(fv2, jobs->release[job]);
        if (options->visibility == PYACO_SEE_COMPLETION)
            fv2 += jobs->processing[job];
        value = pow(tau[job], options->alpha) * pow(1 / jobs->due[job], options->beta) *
                pow(1 / fv2, options->phi);
        if (value > best) {
            best = value;
            chosen = job;
        }
    }
    return chosen;
}

/* One iteration; returns its best Lmax. `tau` is n x n; `paths` and `taken` are ants x n. */
double baseline_iterate(const pyaco_jobs *jobs, const pyaco_aco_options *options,
                        const int *by_release, double tau0, double *tau, int *paths, char *taken,
                        double (*next)(void *), void *state)
{
    int n = jobs->count, position, ant, *winner = paths;
    double best = HUGE_VAL;
    memset(taken, 0, (size_t)(options->ants * n));
    for (position = 0; position < n; position++)
        for (ant = 0; ant < options->ants; ant++) {
            int *path = paths + ant * n, job;
            if (position == 0) {
                job = (int)(next(state) * n);
            } else {
                double *row = tau + path[position - 1] * n;
                job = choose(jobs, options, by_release, row, path, taken + ant * n, position,
                             next(state));
                row[job] = tau0 + options->rho_local * (row[job] - tau0);
            }
            path[position] = job;
            taken[ant * n + job] = 1;
        }
    for (ant = 0; ant < options->ants; ant++) {
        double lmax = lmax_of(jobs, paths + ant * n);
        if (lmax < best) {
            best = lmax;
            winner = paths + ant * n;
        }
    }
    for (position = 1; position < n; position++) {
        double *pair = &tau[winner[position - 1] * n + winner[position]];
        *pair = options->rho_global * *pair + (1 - options->rho_global) / best;
    }
    return best;
}
