/* Keeping a search's progress in step with its values in ticks. */
#include "bracket.h"

#include <assert.h>
#include <math.h>

/* Of a sequence whose Lmax in the caller's unit is known. */
static double in_ticks(const pa_bracket *bracket, const int *sequence, double lmax)
{
    const pa_ticks *ticks = &bracket->ticks;
    return bracket->search->problem.is_whole ? lmax / ticks->size
                                             : pa_lmax(&ticks->problem, sequence);
}

void pa_bracket_init(pa_bracket *bracket, pa_sequencer *search)
{
    bracket->search = search;
    pa_ticks_init(&bracket->ticks, &search->shape.pool, &search->problem);
    if (search->shape.pool.failed)
        return;
    bracket->upper = in_ticks(bracket, search->shape.best, search->shape.progress.best);
    bracket->lower =
        ceil((search->shape.progress.lower_bound - search->tolerance) / bracket->ticks.size);
    pa_bracket_raise(bracket, bracket->lower);
}

void pa_bracket_offer(pa_bracket *bracket, const int *sequence)
{
    double lmax = in_ticks(bracket, sequence, pa_offer(bracket->search, sequence));
    bracket->upper = PA_MIN(bracket->upper, lmax);
    pa_bracket_raise(bracket, bracket->lower);
}

void pa_bracket_replace(pa_bracket *bracket, const int *sequence)
{
    pyaco_progress *progress = &bracket->search->shape.progress;
    assert(pa_lmax(&bracket->ticks.problem, sequence) <= bracket->upper);
    progress->best = HUGE_VAL;
    pa_bracket_offer(bracket, sequence);
    progress->lower_bound = PA_MIN(progress->lower_bound, progress->best);
}

void pa_bracket_raise(pa_bracket *bracket, double bound)
{
    pa_sequencer *search = bracket->search;
    pyaco_progress *progress = &search->shape.progress;
    assert(bound == floor(bound)); /* in whole ticks, or "one more" would not be the next value */
    bracket->lower = PA_MAX(bracket->lower, bound);
    bound = bracket->lower * bracket->ticks.size - search->tolerance;
    progress->lower_bound = PA_MAX(progress->lower_bound, bound);
    if (PA_IS_CLOSED(bracket) || pa_meets_bound(search)) {
        bracket->lower = bracket->upper;
        progress->lower_bound = progress->best;
    }
}
