/* Checking and copying the rules for lots. */
#include "lots.h"

#include <math.h>

#define LEAST_BATCH 1e-12 /* of a lot, so that batches can be counted exactly */

static int is_whole_time(double time)
{
    return time >= 0 && time < HUGE_VAL && time == floor(time);
}

static int is_limit(double time)
{
    return time == HUGE_VAL || (time > -HUGE_VAL && time == floor(time));
}

static int is_valid_lot_mode(const pyaco_lot_mode *lot, double run)
{
    if (lot->kind >= 0 && run > lot->load_time * PYACO_MAX_STEPS)
        return 0;
    return PA_WITHIN(lot->breaks, PYACO_PAUSE, PYACO_IGNORE) &&
           PA_WITHIN(lot->kind, -1, PYACO_MAX_MODES) && PA_WITHIN(lot->fill, 0, 1) &&
           is_whole_time(lot->load_time) && is_whole_time(lot->done) && is_whole_time(lot->idle);
}

double pa_reach_of_lots(const pyaco_shop_rules *rules, const pyaco_shop_data *data,
                        double changeover)
{
    const pyaco_lot_data *lots = rules->lots;
    double reach = 0;
    int k;
    if (!lots->modes || !lots->steps || (data->link_count && !lots->links) ||
        (rules->crew->need_count && !lots->is_shared) || !is_whole_time(lots->grain - 1))
        return HUGE_VAL;
    for (k = 0; k < data->mode_count; k++) {
        const pyaco_lot_mode *lot = lots->modes + k;
        int is_first = k == 0 || data->modes[k].step != data->modes[k - 1].step;
        if (!is_valid_lot_mode(lot, data->modes[k].time - rules->crew->demands[k].setup) ||
            (is_first && lot->is_awaited))
            return HUGE_VAL;
        if (lot->kind >= 0 && lot->load_time > 0)
            reach += changeover * floor(data->modes[k].time / lot->load_time);
    }
    for (k = 0; k < data->link_count; k++)
        if (!PA_WITHIN(lots->links[k].send_ahead, LEAST_BATCH, 1) ||
            !is_limit(lots->links[k].longest_wait) ||
            lots->links[k].longest_wait < data->links[k].wait)
            return HUGE_VAL;
    for (k = 0; k < data->step_count; k++)
        if (!is_limit(lots->steps[k].latest_run))
            return HUGE_VAL;
    return reach;
}

pa_lots *pa_copy_lots(pa_pool *pool, const pyaco_shop_rules *rules, const pyaco_shop_data *data)
{
    const pyaco_lot_data *given = rules->lots;
    pa_lots *self = PA_TAKE(pool, 1, pa_lots);
    int k;
    if (pool->failed)
        return NULL;
    self->modes = PA_TAKE(pool, data->mode_count, pyaco_lot_mode);
    self->links = PA_TAKE(pool, data->link_count, pyaco_lot_link);
    self->steps = PA_TAKE(pool, data->step_count, pyaco_lot_step);
    self->is_shared = PA_TAKE(pool, rules->crew->need_count, int);
    self->grain = given->grain;
    if (pool->failed)
        return NULL;
    for (k = 0; k < data->mode_count; k++) {
        self->modes[k] = given->modes[k];
        self->has_loads |= given->modes[k].kind >= 0;
        self->holds_back |= given->modes[k].is_awaited != 0;
        self->may_overlap |= given->modes[k].kind >= 0 || given->modes[k].breaks == PYACO_IGNORE;
    }
    for (k = 0; k < data->link_count; k++) {
        self->links[k] = given->links[k];
        self->has_longest_waits |= given->links[k].longest_wait < HUGE_VAL;
        self->may_overlap |= given->links[k].send_ahead < 1;
    }
    self->holds_back |= self->has_longest_waits;
    for (k = 0; k < data->step_count; k++)
        self->steps[k] = given->steps[k];
    for (k = 0; k < rules->crew->need_count; k++)
        self->is_shared[k] = given->is_shared[k] != 0;
    return self;
}
