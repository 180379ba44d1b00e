/* Checking and copying what a shop's steps need. */
#include "needs.h"

#include <math.h>

static int is_tick_count(double time)
{
    return time >= 0 && time < HUGE_VAL && time == floor(time);
}

static int is_slice(int first, int count, int length)
{
    return PA_WITHIN(first, 0, length) && PA_WITHIN(count, 0, length - first);
}

static int are_lists_valid(const pyaco_crew_data *crew, int calendars)
{
    int k;
    if (!crew->demands || !crew->fixed_starts ||
        !PA_WITHIN(crew->unit_count, 0, PYACO_MAX_MACHINES) ||
        !PA_WITHIN(crew->candidate_count, 0, PYACO_MAX_MODES) ||
        !PA_WITHIN(crew->need_count, 0, PYACO_MAX_MODES) || (crew->unit_count && !crew->units) ||
        (crew->candidate_count && !crew->candidates) || (crew->need_count && !crew->needs))
        return 0;
    for (k = 0; k < crew->unit_count; k++)
        if (!PA_WITHIN(crew->units[k].calendar, -1, calendars - 1))
            return 0;
    for (k = 0; k < crew->candidate_count; k++)
        if (!PA_WITHIN(crew->candidates[k].unit, 0, crew->unit_count - 1) ||
            !is_tick_count(crew->candidates[k].extra))
            return 0;
    for (k = 0; k < crew->need_count; k++) {
        const pyaco_need *need = crew->needs + k;
        if (!PA_WITHIN(need->during, PYACO_DURING_ALL, PYACO_DURING_RUN) ||
            !is_slice(need->first_candidate, need->candidates, crew->candidate_count) ||
            !PA_WITHIN(need->count, 1, PA_MIN(need->candidates, PYACO_MAX_HELD)))
            return 0;
    }
    return 1;
}

static int count_held(const pyaco_crew_data *crew, const pyaco_demand *demand)
{
    int held = 0, k;
    for (k = 0; k < demand->needs; k++)
        held += crew->needs[demand->first_need + k].count;
    return held;
}

static double count_candidates(const pyaco_crew_data *crew, const pyaco_demand *demand)
{
    double candidates = 0;
    int k;
    for (k = 0; k < demand->needs; k++)
        candidates += crew->needs[demand->first_need + k].candidates;
    return candidates;
}

double pa_reach_of_needs(const pyaco_crew_data *crew, const pyaco_shop_data *data)
{
    double extra = 0;
    int k;
    if (!are_lists_valid(crew, data->calendar_count))
        return HUGE_VAL;
    for (k = 0; k < data->mode_count; k++) {
        const pyaco_demand *demand = crew->demands + k;
        if (!is_tick_count(demand->setup) || demand->setup > data->modes[k].time ||
            !is_slice(demand->first_need, demand->needs, crew->need_count) ||
            demand->needs > PYACO_MAX_HELD || count_held(crew, demand) > PYACO_MAX_HELD)
            return HUGE_VAL;
    }
    for (k = 0; k < data->step_count; k++)
        if (crew->fixed_starts[k] != HUGE_VAL && !is_tick_count(crew->fixed_starts[k]))
            return HUGE_VAL;
    for (k = 0; k < crew->candidate_count; k++)
        extra = PA_MAX(extra, crew->candidates[k].extra);
    return extra * data->step_count;
}

pa_needs *pa_copy_needs(pa_pool *pool, const pyaco_crew_data *crew, const pyaco_shop_data *data,
                        const pa_calendar *calendars)
{
    pa_needs *self = PA_TAKE(pool, 1, pa_needs);
    int k;
    if (pool->failed)
        return NULL;
    self->unit_count = crew->unit_count;
    self->never_closes = data->calendar_count == 0;
    self->units = PA_TAKE(pool, crew->unit_count, pa_unit);
    self->candidates = PA_TAKE(pool, crew->candidate_count, pyaco_candidate);
    self->needs = PA_TAKE(pool, crew->need_count, pyaco_need);
    self->demands = PA_TAKE(pool, data->mode_count, pyaco_demand);
    self->fixed_starts =
        pa_copy_times(pool, crew->fixed_starts, data->step_count, data->step_count);
    if (pool->failed)
        return NULL;
    for (k = 0; k < crew->unit_count; k++) {
        self->units[k].calendar =
            crew->units[k].calendar < 0 ? NULL : calendars + crew->units[k].calendar;
        self->units[k].kind = crew->units[k].kind;
    }
    for (k = 0; k < crew->candidate_count; k++)
        self->candidates[k] = crew->candidates[k];
    for (k = 0; k < crew->need_count; k++)
        self->needs[k] = crew->needs[k];
    for (k = 0; k < data->mode_count; k++) {
        int held = count_held(crew, crew->demands + k);
        self->demands[k] = crew->demands[k];
        self->breadth += count_candidates(crew, crew->demands + k) / data->mode_count;
        self->most_held = PA_MAX(self->most_held, held);
    }
    return self;
}
