/* The times of a whole sequence, for the caller. */
#include "step.h"

static void describe_timing(const pa_layout *layout, int step, pyaco_timing *timing)
{
    const pa_node *node = layout->nodes + step;
    timing->ready = layout->crew ? layout->crew->stints[step].ready : pa_ready(layout, step);
    timing->changeover = node->changeover;
    timing->start = timing->end = node->end;
    if (layout->crew)
        timing->start = layout->crew->stints[step].phases.start;
    else if (node->mode.time > 0)
        timing->start = pa_last_instant(node->mode.calendar, node->worked - node->mode.time);
}

pyaco_error pyaco_shop_evaluate(const pyaco_shop *shop, const int *sequence, pyaco_timing *timings,
                                double *aims)
{
    pa_pool pool;
    pa_layout layout;
    pyaco_error error =
        shop && aims ? pa_check_modes(shop, sequence, shop->step_count) : PYACO_INVALID;
    int step;
    if (error)
        return error;
    pa_pool_init(&pool);
    pa_layout_init(&layout, &pool, shop);
    if (!pool.failed) {
        pa_score score;
        pa_layout_load(&layout, sequence);
        score = pa_layout_score(&layout);
        aims[0] = score.first;
        aims[1] = score.second;
        for (step = 0; timings && step < shop->step_count; step++)
            describe_timing(&layout, step, timings + step);
    }
    pa_pool_free(&pool);
    return pool.failed ? PYACO_NO_MEMORY : PYACO_OK;
}

pyaco_error pyaco_shop_staff(const pyaco_shop *shop, const int *sequence, pyaco_phases *phases,
                             pyaco_held *held, int room)
{
    pa_pool pool;
    pa_layout layout;
    pyaco_error error;
    int step, k;
    if (!shop || !shop->needs || !phases || !held || room < shop->needs->most_held)
        return PYACO_INVALID;
    if ((error = pa_check_modes(shop, sequence, shop->step_count)) != PYACO_OK)
        return error;
    pa_pool_init(&pool);
    pa_layout_init(&layout, &pool, shop);
    if (!pool.failed)
        pa_layout_load(&layout, sequence);
    for (step = 0; !pool.failed && step < shop->step_count; step++) {
        const pa_hold *holds = PA_HOLDS_OF(layout.crew, step);
        phases[step] = layout.crew->stints[step].phases;
        for (k = 0; k < room; k++, held++) {
            int is_used = k < layout.crew->stints[step].held;
            held->unit = is_used ? holds[k].unit : -1;
            held->during = is_used ? holds[k].during : PYACO_DURING_ALL;
        }
    }
    pa_pool_free(&pool);
    return pool.failed ? PYACO_NO_MEMORY : PYACO_OK;
}
