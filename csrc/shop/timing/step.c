/* The general path of timing a step. */
#include "step.h"

#include <assert.h>
#include <math.h>

#include "attempt.h"

static const pa_delay no_delay = {0, 0, 0};

void pa_open_attempt(pa_attempt *self, const pa_layout *layout, int mode, int previous)
{
    const pyaco_shop *shop = layout->shop;
    self->layout = layout;
    self->crew = layout->crew;
    self->mode = shop->modes + mode;
    self->lot = shop->lots ? shop->lots->modes + mode : NULL;
    self->free = layout->nodes[previous].end;
    self->changeover = layout->nodes[previous].mode.changeovers[self->mode->family];
    self->setup = shop->needs->demands[mode].setup;
    self->run = self->mode->time - self->setup;
    self->extra = self->stint.penalty = 0;
    self->is_joining = self->borrowed = 0;
    self->stint.blocker = -1;
    if (self->lot) {
        self->delay = no_delay;
        pa_await_lots(self);
    } else {
        self->ready = pa_ready(layout, self->mode->step);
    }
}

static PA_INLINE void time_attempt(pa_attempt *self, int previous)
{
    if (self->lot && self->lot->kind >= 0 && pa_join_load(self, previous))
        return;
    pa_staff_and_time(self);
    assert(self->stint.phases.changeover_start >= self->layout->nodes[previous].end);
}

/* Returns the supply that it waits for. If that never comes, it waits for none. */
static PA_INLINE pa_supply await_material(pa_attempt *self)
{
    pa_supply supply = {0, 0, -1};
    if (self->crew->ledger)
        supply = pa_supply_for(self->crew->ledger, self->mode->step);
    if (supply.time <= self->ready)
        supply.step = -1;
    else if (supply.time < HUGE_VAL)
        self->ready = supply.time;
    return supply;
}

static double penalty_for_waits(const pa_attempt *self)
{
    const pa_layout *layout = self->layout;
    const pa_lots *lots = layout->shop->lots;
    const pa_neighbour *link;
    double run_start = self->stint.phases.run_start;
    double total = pa_penalty_for(layout, run_start - lots->steps[self->mode->step].latest_run);
    if (lots->has_longest_waits)
        PA_EACH (link, layout->shop->before, self->mode->step)
            total += pa_penalty_for(layout, run_start - layout->nodes[link->step].end -
                                                lots->links[link->link].longest_wait);
    return total;
}

void pa_time_in_phases(pa_layout *layout, int step)
{
    pa_crew *crew = layout->crew;
    pa_node *node = layout->nodes + step;
    pa_attempt attempt;
    pa_supply supply;
    int k;
    pa_open_attempt(&attempt, layout, node->mode_index, node->previous);
    attempt.holds = PA_HOLDS_OF(crew, step);
    supply = await_material(&attempt);
    attempt.stint.ready = attempt.ready;
    if (attempt.lot) {
        attempt.delay = crew->passages[step].delay;
        attempt.ready = PA_MAX(attempt.ready, attempt.delay.start);
    }
    time_attempt(&attempt, node->previous);
    assert(attempt.stint.phases.start >= attempt.ready);
    assert(attempt.stint.phases.run_start <= attempt.end);
    for (k = 0; k < attempt.stint.held; k++)
        attempt.holds[k].until =
            attempt.holds[k].during == PYACO_DURING_SETUP ? attempt.setup_end : attempt.end;
    attempt.stint.penalty +=
        pa_penalty_for(layout, attempt.stint.phases.start - crew->needs->fixed_starts[step]);
    if (attempt.lot) {
        attempt.stint.penalty += penalty_for_waits(&attempt);
        crew->passages[step].load = attempt.load;
    }
    attempt.stint.extra = attempt.extra;
    if (crew->ledger) {
        assert(crew->ledger->count == node->slot);
        if (supply.time == HUGE_VAL)
            attempt.stint.penalty += SHORTAGE_WEIGHT * crew->penalty * layout->shop->step_count;
        if (supply.step >= 0 && supply.time > attempt.free && attempt.stint.blocker < 0)
            attempt.stint.blocker = supply.step;
        pa_enter_step(crew->ledger, step, attempt.end);
    }
    attempt.stint.phases.setup_end = attempt.setup_end;
    crew->stints[step] = attempt.stint;
    pa_enter_holds(crew, crew->roster, step);
    node->changeover = attempt.changeover;
    node->worked = node->end = attempt.end;
    if (node->mode.calendar)
        node->worked = pa_worked(node->mode.calendar, &node->end_hint, node->end);
}

static int last_node_for(const pa_layout *layout, int mode)
{
    return layout->nodes[PA_RING_OF(layout, layout->shop->modes[mode].machine)].previous;
}

double pa_end_if_next(const pa_layout *layout, int mode)
{
    pa_hold holds[PYACO_MAX_HELD];
    pa_attempt attempt;
    pa_open_attempt(&attempt, layout, mode, last_node_for(layout, mode));
    attempt.holds = holds;
    await_material(&attempt);
    time_attempt(&attempt, last_node_for(layout, mode));
    return attempt.stint.penalty > 0 ? attempt.end + attempt.stint.penalty : attempt.end;
}

double pa_ready_in(const pa_layout *layout, int mode)
{
    pa_attempt attempt;
    if (!layout->crew)
        return pa_ready(layout, layout->shop->modes[mode].step);
    pa_open_attempt(&attempt, layout, mode, last_node_for(layout, mode));
    return attempt.ready;
}

int pa_suits_load_of(const pa_layout *layout, int mode, int node)
{
    pa_attempt attempt;
    attempt.layout = layout;
    attempt.mode = layout->shop->modes + mode;
    attempt.lot = layout->shop->lots->modes + mode;
    attempt.setup = layout->shop->needs->demands[mode].setup;
    attempt.run = attempt.mode->time - attempt.setup;
    return pa_suits_load(&attempt, &layout->crew->passages[node].load);
}
