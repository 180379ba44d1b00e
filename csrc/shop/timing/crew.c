/* The roster, which says when each unit is free, and its checkpoints. */
#include "crew.h"

#include <assert.h>
#include <math.h>

pa_crew *pa_crew_new(pa_pool *pool, const pyaco_shop *shop)
{
    pa_crew *self = PA_TAKE(pool, 1, pa_crew);
    int k;
    if (pool->failed)
        return NULL;
    self->needs = shop->needs;
    self->stints = PA_TAKE(pool, shop->step_count, pa_stint);
    self->holds = PA_TAKE(pool, shop->step_count * shop->needs->most_held, pa_hold);
    self->roster = PA_TAKE(pool, shop->needs->unit_count, pa_roster);
    self->after_front = PA_TAKE(pool, shop->needs->unit_count, pa_roster);
    self->stride = PA_MAX(LEAST_STRIDE, shop->needs->unit_count);
    self->checkpoints =
        PA_TAKE(pool, (shop->step_count / self->stride + 1) * shop->needs->unit_count, pa_roster);
    self->sequence = PA_TAKE(pool, shop->step_count, int);
    if (shop->lots)
        self->passages = PA_TAKE(pool, shop->step_count + shop->machine_count, pa_passage);
    for (k = 0; self->passages && k < shop->machine_count; k++)
        self->passages[shop->step_count + k].load.kind = -1;
    if (shop->materials)
        self->ledger = pa_ledger_new(pool, shop->materials, shop->step_count);
    self->penalty = PENALTY_MARGIN * PA_MAX(shop->total_time, shop->mean_time * shop->step_count) *
                    shop->order_count * PA_MAX(shop->mean_weight, 1);
    for (k = 0; !pool->failed && k < shop->needs->unit_count; k++)
        self->roster[k].last = -1;
    return pool->failed ? NULL : self;
}

void pa_copy_roster(const pa_crew *crew, pa_roster *to, const pa_roster *from)
{
    int k;
    for (k = 0; k < crew->needs->unit_count; k++)
        to[k] = from[k];
}

void pa_forget_rosters(pa_layout *layout, int slot)
{
    pa_crew *crew = layout->crew;
    crew->known = PA_MIN(crew->known, (slot - layout->shop->front_count) / crew->stride);
    if (crew->ledger)
        pa_cut_ledger(crew->ledger, slot);
}

/* Returns how many steps it had to enter or take out. */
static int move_ledger(pa_layout *layout, int slot)
{
    pa_ledger *ledger = layout->crew->ledger;
    int moved = slot > ledger->count ? slot - ledger->count : ledger->count - slot;
    pa_cut_ledger(ledger, slot);
    while (ledger->count < slot) {
        int step = layout->step_at[ledger->count];
        pa_enter_step(ledger, step, layout->nodes[step].end);
    }
    return moved;
}

int pa_rewind_roster(pa_layout *layout, int slot)
{
    pa_crew *crew = layout->crew;
    int front = layout->shop->front_count, units = crew->needs->unit_count;
    int point = PA_MIN((slot - front) / crew->stride, crew->known);
    int first = front + point * crew->stride, next = first + crew->stride, k;
    int entered = crew->ledger ? move_ledger(layout, slot) : 0;
    assert(PA_WITHIN(slot, front, layout->shop->step_count));
    if (units == 0)
        return entered;
    pa_copy_roster(crew, crew->roster,
                   point ? crew->checkpoints + (size_t)point * (size_t)units : crew->after_front);
    for (k = first; k < slot; k++) {
        pa_enter_holds(crew, crew->roster, layout->step_at[k]);
        if (k + 1 == next) {
            crew->known = ++point;
            pa_copy_roster(crew, crew->checkpoints + (size_t)point * (size_t)units, crew->roster);
            next += crew->stride;
        }
    }
    return entered + slot - first + units;
}

void pa_run_hours(const pa_layout *layout, int step, pa_joint_hours *hours)
{
    const pa_crew *crew = layout->crew;
    const pa_node *node = layout->nodes + step;
    const pa_hold *hold = PA_HOLDS_OF(crew, step), *end = hold + crew->stints[step].held;
    hours->count = 0;
    if (layout->shop->lots && layout->shop->lots->modes[node->mode_index].breaks != PYACO_PAUSE)
        return;
    pa_join_calendar(hours, node->mode.calendar);
    for (; hold < end; hold++)
        if (hold->during != PYACO_DURING_SETUP)
            pa_join_calendar(hours, crew->needs->units[hold->unit].calendar);
}

double pa_crew_free(const pa_crew *crew, int mode, double changeover)
{
    const pyaco_demand *demand = crew->needs->demands + mode;
    double latest = 0;
    int index, k;
    for (index = demand->first_need; index < demand->first_need + demand->needs; index++) {
        const pyaco_need *need = crew->needs->needs + index;
        double soonest = HUGE_VAL;
        if (need->during == PYACO_DURING_SETUP && changeover + demand->setup == 0)
            continue;
        for (k = need->first_candidate; k < need->first_candidate + need->candidates; k++)
            soonest = PA_MIN(soonest, crew->roster[crew->needs->candidates[k].unit].free);
        latest = PA_MAX(latest, soonest);
    }
    return latest;
}
