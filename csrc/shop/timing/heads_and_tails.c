/* A pass forward for the heads, and one backward for the tails. */
#include "heads_and_tails.h"

#include <math.h>

static const double no_changeover = 0;

void pa_find_earliest(pa_layout *layout, double *starts)
{
    const pyaco_shop *shop = layout->shop;
    int k, mode;
    for (k = 0; k < shop->step_count; k++) {
        int step = shop->topological[k];
        double end = HUGE_VAL;
        starts[step] = pa_ready(layout, step);
        if (layout->nodes[step].slot < shop->step_count)
            continue;
        for (mode = shop->first_mode[step]; mode < shop->first_mode[step + 1]; mode++) {
            pa_node trial, last = *pa_last_on(layout, shop->modes[mode].machine);
            /* A detour through other families may be shorter than the changeover from here. */
            last.mode.changeovers = &no_changeover;
            pa_give_mode(&trial, shop->modes + mode);
            trial.mode.family = 0;
            pa_time_after(&trial, &last, starts[step]);
            end = PA_MIN(end, trial.end);
        }
        layout->nodes[step].end = end;
    }
}

static double latest_start(const pyaco_shop *shop, int step, double deadline)
{
    const pa_mode *mode = shop->modes + shop->first_mode[step];
    double latest = -HUGE_VAL;
    for (; mode < shop->modes + shop->first_mode[step + 1]; mode++) {
        double worked = pa_worked_by(mode->calendar, deadline) - mode->time;
        double start = mode->time > 0 ? pa_last_instant(mode->calendar, worked) : deadline;
        latest = PA_MAX(latest, start);
    }
    return latest;
}

void pa_find_deadlines(const pyaco_shop *shop, double target, double *deadlines)
{
    const pa_neighbour *link;
    int k;
    for (k = 0; k < shop->step_count; k++)
        deadlines[k] = HUGE_VAL;
    for (k = 0; k < shop->order_count; k++)
        deadlines[shop->orders[k].last_step] =
            pa_last_instant(shop->orders[k].calendar, shop->orders[k].due + target);
    for (k = shop->step_count - 1; k >= 0; k--) {
        int step = shop->topological[k];
        double start = latest_start(shop, step, deadlines[step]);
        PA_EACH (link, shop->before, step)
            if (PA_IS_MINIMAX(shop) || shop->owner[link->step] == shop->owner[step])
                deadlines[link->step] = PA_MIN(deadlines[link->step], start - link->wait);
    }
}

pyaco_error pyaco_shop_earliest(const pyaco_shop *shop, double *starts, double *ends)
{
    pa_pool pool;
    pa_layout layout;
    int step;
    if (!shop || !starts || !ends)
        return PYACO_INVALID;
    pa_pool_init(&pool);
    pa_layout_init_relaxed(&layout, &pool, shop);
    if (!pool.failed) {
        pa_find_earliest(&layout, starts);
        for (step = 0; step < shop->step_count; step++)
            ends[step] = layout.nodes[step].end;
    }
    pa_pool_free(&pool);
    return pool.failed ? PYACO_NO_MEMORY : PYACO_OK;
}
