/* Checking an instance, and evaluating a sequence. */
#ifndef PA_JOBS_H
#define PA_JOBS_H

#include "../util/pool.h"
#include "../pyaco.h"

#define PA_MAX(a, b) ((a) > (b) ? (a) : (b))
#define PA_MIN(a, b) ((a) < (b) ? (a) : (b))

/* False for NaN. */
#define PA_WITHIN(value, low, high) ((value) >= (low) && (value) <= (high))

int pa_jobs_valid(const pyaco_jobs *jobs);
pyaco_error pa_check_sequence(int count, const int *sequence);

double pa_lmax(const pyaco_jobs *jobs, const int *sequence);
double pa_mean_processing(const pyaco_jobs *jobs);

/* A power of two whose multiples add exactly up to the horizon: 1 if all times
 * are whole, else the finest such. */
double pa_grain(const pyaco_jobs *jobs);

#endif
