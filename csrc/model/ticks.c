/* Finding the step of a problem's times, and counting them in it. */
#include "ticks.h"

#include <math.h>

#include "arcs.h"

#define COLUMNS 4

typedef struct {
    const double **times;
    int count;
} time_column;

static double nearest(double value)
{
    double below = floor(value);
    return value - below < 0.5 ? below : below + 1;
}

/* The greatest common divisor of all times, in units of 1 / parts. It is 0 if some time is
 * further than `error` from a whole number of those. */
static double common_step(const time_column *columns, double parts, double error)
{
    double step = 0;
    int column, k;
    for (column = 0; column < COLUMNS; column++)
        for (k = 0; k < columns[column].count; k++) {
            double time = fabs((*columns[column].times)[k]), rest = nearest(time * parts);
            if (fabs(rest / parts - time) > error)
                return 0;
            while (rest > 0 && step != 1) {
                double remainder = fmod(step, rest);
                step = rest;
                rest = remainder;
            }
            if (step == 1 && parts == 1)
                return 1;
        }
    return PA_MAX(step, 1);
}

void pa_ticks_init(pa_ticks *ticks, pa_pool *pool, const pyaco_problem *given)
{
    /* They cover decimals, and seconds or minutes as hours, days or weeks. */
    static const double PARTS[] = {3600, 360000, 3024000, 36000000};
    pyaco_problem *problem = &ticks->problem;
    double grain = pa_grain(given), parts = 1, step = 0, *copies[COLUMNS] = {NULL};
    time_column columns[COLUMNS];
    int column, k;
    *problem = *given;
    columns[0].times = &problem->jobs.processing;
    columns[1].times = &problem->jobs.release;
    columns[2].times = &problem->jobs.due;
    columns[3].times = &problem->changeovers.times;
    columns[0].count = columns[1].count = columns[2].count = given->jobs.count;
    columns[3].count = given->changeovers.families * given->changeovers.families;

    if (given->is_whole)
        step = common_step(columns, 1, 0);
    for (k = 0; step == 0 && k < (int)(sizeof PARTS / sizeof *PARTS) && PARTS[k] * grain < 0.01;
         k++)
        step = common_step(columns, parts = PARTS[k], grain / 2);
    ticks->size = step > 0 ? step / parts : grain;
    ticks->least_gain = PA_MAX(floor(pyaco_problem_tolerance(given) / 2 / ticks->size), 1);
    if (given->is_whole && step == 1 && !given->topological)
        return;

    for (column = 0; column < COLUMNS && columns[column].count > 0; column++) {
        double *copy = copies[column] = PA_TAKE(pool, columns[column].count, double);
        if (!copy)
            return;
        for (k = 0; k < columns[column].count; k++) {
            double time = (*columns[column].times)[k];
            copy[k] = step > 0 ? nearest(time * parts) / step : nearest(time / grain);
        }
        *columns[column].times = copy;
    }
    problem->is_whole = 1;
    pa_tighten(problem, copies[0], copies[1], copies[2]);
}
