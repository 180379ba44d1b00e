/* A pass forward for the heads, and one backward for the tails. */
#include "heads_and_tails.h"

#include <math.h>

static const double no_changeover = 0;

int pa_is_exempt(const pyaco_shop *shop, int mode)
{
    return shop->lots &&
           (shop->lots->modes[mode].kind >= 0 || shop->lots->modes[mode].breaks == PYACO_IGNORE);
}

int pa_takes_working_time(const pyaco_shop *shop, int step)
{
    int mode;
    for (mode = shop->first_mode[step]; mode < shop->first_mode[step + 1]; mode++)
        if (pa_is_exempt(shop, mode))
            return 0;
    return 1;
}

/* A detour through other families may be shorter than the
 * changeover from where its machine is, and a step may join a load of the front. */
double pa_earliest_end(const pa_layout *layout, int mode, double ready, double work)
{
    const pyaco_shop *shop = layout->shop;
    pa_node trial, last = *pa_last_on(layout, shop->modes[mode].machine);
    if (shop->lots && shop->lots->modes[mode].kind >= 0)
        last.end = last.worked = 0;
    if (shop->lots && shop->lots->modes[mode].breaks == PYACO_IGNORE) {
        ready = PA_MAX(ready, last.end);
        if (work > 0 && !shop->lots->steps[shop->modes[mode].step].is_running)
            ready = pa_last_instant(last.mode.calendar, pa_worked_by(last.mode.calendar, ready));
        return ready + work;
    }
    last.mode.changeovers = &no_changeover;
    pa_give_mode(&trial, shop->modes + mode);
    trial.mode.family = 0;
    trial.mode.time = work;
    pa_time_after(&trial, &last, ready);
    return trial.end;
}

double pa_share_sent(const pyaco_shop *shop, const pa_neighbour *link)
{
    return shop->lots ? shop->lots->links[link->link].send_ahead : 1;
}

/* Before which nothing can come over a link. A step that is under way may have sent some. */
static double earliest_arrival(const pa_layout *layout, const pa_neighbour *link, double start)
{
    const pyaco_shop *shop = layout->shop;
    double share = pa_share_sent(shop, link), made = layout->nodes[link->step].end;
    int mode = shop->first_mode[link->step];
    for (; share < 1 && mode < shop->first_mode[link->step + 1]; mode++) {
        double setup = shop->needs->demands[mode].setup, end;
        if (shop->lots->modes[mode].done > 0 || layout->nodes[link->step].slot < shop->step_count)
            return 0;
        end = pa_earliest_end(layout, mode, start,
                              setup + floor((shop->modes[mode].time - setup) * share));
        made = PA_MIN(made, end);
    }
    return made + link->wait;
}

/* Its release, or when its material would be there if no other step took any. */
static double earliest_material(const pyaco_shop *shop, int step)
{
    const pa_materials *materials = shop->materials;
    const pyaco_amount *use;
    double earliest = shop->release[step];
    if (materials)
        PA_EACH_AMOUNT (use, materials->uses, step) {
            double wanted = use->amount - materials->makeable[use->material];
            double time = pa_received_by(materials, use->material, wanted);
            earliest = time < HUGE_VAL ? PA_MAX(earliest, time) : earliest;
        }
    return earliest;
}

void pa_find_earliest(pa_layout *layout, double *starts)
{
    const pyaco_shop *shop = layout->shop;
    const pa_neighbour *link;
    int k, mode;
    for (k = 0; k < shop->step_count; k++) {
        int step = shop->topological[k];
        double end = HUGE_VAL, whole = pa_ready(layout, step);
        starts[step] = earliest_material(shop, step);
        PA_EACH (link, shop->before, step) {
            double arrival = earliest_arrival(layout, link, starts[link->step]);
            starts[step] = PA_MAX(starts[step], arrival);
        }
        if (layout->nodes[step].slot < shop->step_count)
            continue;
        for (mode = shop->first_mode[step]; mode < shop->first_mode[step + 1]; mode++) {
            double own = pa_earliest_end(layout, mode, starts[step], shop->modes[mode].time);
            end = PA_MIN(end, own);
        }
        layout->nodes[step].end = PA_MAX(end, whole);
    }
}

static double latest_start(const pyaco_shop *shop, int step, double deadline)
{
    double latest = -HUGE_VAL;
    int index;
    for (index = shop->first_mode[step]; index < shop->first_mode[step + 1]; index++) {
        const pa_mode *mode = shop->modes + index;
        int runs_on = shop->lots && shop->lots->modes[index].breaks == PYACO_IGNORE;
        const pa_calendar *calendar = runs_on ? NULL : mode->calendar;
        double worked = pa_worked_by(calendar, deadline) - mode->time;
        double start = mode->time > 0 ? pa_last_instant(calendar, worked) : deadline;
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
        PA_EACH (link, shop->before, step) {
            double needed = (pa_share_sent(shop, link) < 1 ? deadlines[step] : start) - link->wait;
            if (PA_IS_MINIMAX(shop) || shop->owner[link->step] == shop->owner[step])
                deadlines[link->step] = PA_MIN(deadlines[link->step], needed);
        }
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
