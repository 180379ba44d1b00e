/* Equation 8 as a cost to minimise, with everything but fv2 worked out ahead.
 *
 * The product tau^alpha fv1^-beta fv2^-phi is greatest where
 *     phi log fv2 + (beta log fv1 - alpha log level)
 * is least, which cannot overflow. At the thesis's alpha = 1 and phi = 5,
 *     fv2^5 * (fv1^beta / level)
 * serves too, and needs no library call while the ants walk.
 * The bracket is the weight. The Python reference evaluates the same expressions
 * in the same order: change both or neither. */
#include "colony.h"

#include <math.h>

/* Within these limits the second form neither overflows nor underflows, and
 * level - 1 is never rounded to -1 or to the level. */
#define MAX_BETA 10
#define MIN_UNIT 1e-9
#define MIN_URGENCY 1e-18
#define MIN_DEPOSIT 1e-15
#define MAX_DEPOSIT 1e15

static double smallest_positive(const double *values, int count)
{
    double least = HUGE_VAL;
    int k;
    for (k = 0; k < count; k++)
        if (values[k] > 0)
            least = PA_MIN(least, values[k]);
    return least < HUGE_VAL ? least : 1;
}

static double fv1(const pa_colony *colony, double due, double first_due)
{
    return first_due > 0 ? due : due - first_due + colony->unit;
}

static double fv2_offset(pyaco_visibility visibility, const pa_slot *slot, double last_due)
{
    if (visibility == PYACO_SEE_START)
        return 0;
    if (visibility == PYACO_SEE_COMPLETION)
        return slot->processing;
    return slot->processing + (last_due - slot->due);
}

/* Lmax as it enters the pheromone formulas: always positive. */
static double positive_lmax(const pa_colony *colony, double lmax)
{
    lmax = PA_MAX(lmax, colony->bound);
    return colony->bound > 0 ? lmax : lmax - colony->bound + colony->unit;
}

/* The slots come in due-date order. */
void pa_weigh_jobs(pa_colony *colony)
{
    const pyaco_aco_options *options = &colony->options;
    double first_due = colony->slots[0].due, last_due = colony->slots[colony->count - 1].due;
    int k;
    colony->unit = smallest_positive(colony->search->jobs.processing, colony->count);
    colony->bound = colony->search->shape.progress.lower_bound;
    colony->first_lmax = positive_lmax(colony, colony->search->shape.progress.best);
    colony->logarithmic = !(options->alpha == 1 && options->phi == 5 && options->beta <= MAX_BETA &&
                            colony->unit >= MIN_UNIT);
    colony->least_offset = HUGE_VAL;
    for (k = 0; k < colony->count; k++) {
        pa_slot *slot = &colony->slots[k];
        double urgency = fv1(colony, slot->due, first_due) / fv1(colony, last_due, first_due);
        urgency = PA_MAX(urgency, MIN_URGENCY);
        slot->weight =
            colony->logarithmic ? options->beta * log(urgency) : pow(urgency, options->beta);
        slot->offset = fv2_offset(options->visibility, slot, last_due);
        colony->least_offset = PA_MIN(colony->least_offset, slot->offset);
    }
}

double pa_log_delay(double phi, double fv2)
{
    if (phi == 0)
        return 0;
    return fv2 > 0 ? phi * log(fv2) : -HUGE_VAL;
}

double pa_deposit(const pa_colony *colony, double lmax)
{
    double deposit = colony->count * colony->first_lmax / positive_lmax(colony, lmax);
    return PA_MIN(PA_MAX(deposit, MIN_DEPOSIT), MAX_DEPOSIT);
}
