/* A step, or a run of steps on one machine, goes to another place or changes places with another.
 */
#include <math.h>

#include "placing.h"

static int shares_family(const pa_move_drawer *self, int step, int other)
{
    return pa_is_movable(self, other) &&
           pa_node_of(self, step)->mode.family == pa_node_of(self, other)->mode.family;
}

/* A step's family around it, or that on one side of it, or else any few steps from it on. */
pa_step_run pa_draw_run(pa_move_drawer *self, int step)
{
    int sides = self->trial->layout->shop->has_changeovers ? pa_below(self->search, 5) : 0;
    int length = 1, wanted;
    pa_step_run run;
    run.first = run.last = step;
    for (; sides > 1 && length < LONGEST_RUN; length++, run.last = pa_node_of(self, run.last)->next)
        if (!shares_family(self, step, pa_node_of(self, run.last)->next))
            break;
    for (; sides > 0 && sides != 2 && length < LONGEST_RUN; length++) {
        if (!shares_family(self, step, pa_node_of(self, run.first)->previous))
            break;
        run.first = pa_node_of(self, run.first)->previous;
    }
    wanted = length > 1 ? length : 1 + pa_draw_passing(self, pa_below(self->search, PA_RANGES - 1));
    for (; length < PA_MIN(wanted, LONGEST_RUN); length++) {
        if (!pa_is_movable(self, pa_node_of(self, run.last)->next))
            break;
        run.last = pa_node_of(self, run.last)->next;
    }
    return run;
}

/* A step that the machine cannot do stays behind. */
static int place_run(pa_move_drawer *self, pa_step_run run, int machine, double place)
{
    int step;
    for (step = run.first;; step = pa_node_of(self, step)->next, place += PA_NUDGE) {
        int mode = pa_node_of(self, step)->mode_index;
        if (pa_node_of(self, step)->mode.machine != machine)
            mode = pa_mode_on(self->trial->layout->shop, step, machine);
        if (mode >= 0 && !pa_add_placement(self, step, mode, place))
            return 0;
        if (step == run.last)
            return 1;
    }
}

/* A gap on a machine is known by the node ahead of it. This goes `reach` gaps on, or as far as the
 * window lets it. */
static int walk_gaps(pa_move_drawer *self, int gap, int reach)
{
    self->trial->work += (reach < 0 ? -reach : reach) / 4;
    for (; reach > 0 && pa_is_movable(self, gap); reach--)
        gap = pa_node_of(self, gap)->next;
    for (; reach < 0 && pa_is_movable(self, pa_node_of(self, gap)->previous); reach++)
        gap = pa_node_of(self, gap)->previous;
    return gap;
}

/* Of the next few gaps, the one in which a run from `first` to `last` adds the least changeovers.
 */
static int cheapest_gap(pa_move_drawer *self, int gap, int side, const pa_mode *first,
                        const pa_mode *last)
{
    int gaps = 1 + pa_below(self->search, MOST_GAPS), best = gap, next;
    double least = HUGE_VAL;
    for (; gaps > 0; gaps--, gap = next) {
        const pa_node *ahead = pa_node_of(self, gap);
        double added = pa_node_of(self, ahead->previous)->mode.changeovers[first->family];
        if (PA_IS_STEP(self->trial->layout, gap))
            added += last->changeovers[ahead->mode.family] - ahead->changeover;
        if (added < least) {
            least = added;
            best = gap;
        }
        self->trial->work += 0.5;
        if ((next = walk_gaps(self, gap, side)) == gap || least <= 0)
            break;
    }
    return best;
}

/* The place in a gap that is nearest to a slot, so that little needs dragging. */
static double place_in_gap(const pa_move_drawer *self, int gap, int slot)
{
    int previous = pa_node_of(self, gap)->previous;
    if (PA_IS_STEP(self->trial->layout, previous))
        slot = PA_MAX(slot, pa_node_of(self, previous)->slot + 1);
    return PA_MIN(slot, pa_node_of(self, gap)->slot) - 0.5;
}

/* The gap that lies `reach` steps from a run, on its own machine or on another. */
static int gap_from_run(pa_move_drawer *self, pa_step_run run, int machine, int reach)
{
    const pa_node *first = pa_node_of(self, run.first);
    if (machine == first->mode.machine)
        return walk_gaps(self, reach < 0 ? run.first : pa_node_of(self, run.last)->next, reach);
    return walk_gaps(self, pa_node_ahead(self->trial, machine, first->slot), reach - (reach > 0));
}

/* Takes one step to a gap of its own machine without dragging what it is linked to: it goes as far
 * as its link lets it, and the steps that it has yet to pass come the other way. */
static int meet_halfway(pa_move_drawer *self, int step, int gap)
{
    const pa_node *node = pa_node_of(self, step);
    const pa_node *linked = pa_node_of(self, self->side < 0 ? node->before : node->after);
    int side = self->side, other = side < 0 ? gap : pa_node_of(self, gap)->previous;
    double place = place_in_gap(self, gap, node->slot);
    if (linked != pa_node_of(self, self->trial->layout->nobody) &&
        (place - linked->slot) * side > 0)
        place = linked->slot - 0.5 * side;
    if (!pa_add_placement(self, step, node->mode_index, place))
        return 0;
    while (other != step && (pa_node_of(self, other)->slot - place) * side > 0) {
        if (!pa_add_placement(self, other, pa_node_of(self, other)->mode_index,
                              place -= side * PA_NUDGE))
            return 0;
        other = side < 0 ? pa_node_of(self, other)->next : pa_node_of(self, other)->previous;
    }
    return 1;
}

int pa_relocate_run(pa_move_drawer *self, pa_step_run run, int mode)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    int machine = shop->modes[mode].machine, reach = self->side * self->reach;
    int gap = gap_from_run(self, run, machine, reach), last = pa_mode_on(shop, run.last, machine);
    if (gap == run.first || gap == pa_node_of(self, run.last)->next)
        return 0;
    if (shop->has_changeovers)
        gap = cheapest_gap(self, gap, reach < 0 ? -1 : 1, shop->modes + mode,
                           shop->modes + (last < 0 ? mode : last));
    if (run.first == run.last && machine == pa_node_of(self, run.first)->mode.machine &&
        pa_happens(self, HALFWAY_SHARE))
        return meet_halfway(self, run.first, gap);
    return place_run(self, run, machine,
                     place_in_gap(self, gap, pa_node_of(self, run.first)->slot));
}

/* A step that lies a random reach from a run, or a node that cannot be moved. */
int pa_draw_partner(pa_move_drawer *self, pa_step_run run, int machine)
{
    int reach = self->side * self->reach;
    if (reach > 0 && machine == pa_node_of(self, run.first)->mode.machine)
        reach--;
    return gap_from_run(self, run, machine, reach);
}

int pa_exchange_runs(pa_move_drawer *self, pa_step_run run, int mode)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    const pa_node *first = pa_node_of(self, run.first);
    int machine = shop->modes[mode].machine, home = first->mode.machine;
    pa_step_run other;
    other.first = other.last = pa_draw_partner(self, run, machine);
    if (!pa_is_movable(self, other.first))
        return 0;
    if (run.first == run.last && (other.first == first->next || other.first == first->previous))
        return meet_halfway(self, run.first,
                            self->side < 0 ? other.first : pa_node_of(self, other.first)->next);
    if (run.first != run.last)
        other = pa_draw_run(self, other.first);
    if (home != machine &&
        pa_mode_on(shop, other.first, home) < 0) /* so a third machine takes it */
        home = shop->modes[pa_draw_mode(self, other.first, 0)].machine;
    return place_run(self, run, machine, pa_node_of(self, other.first)->slot - 0.5) &&
           place_run(self, other, home, first->slot - 0.5);
}
