/* Drawing moves at random, mostly of the steps that matter. */
#include "moves.h"

#include <math.h>

#define DRAWS_PER_SHARING 4000
#define FOCUSED_SHARE 0.9
#define FOCUS_DRAWS 12     /* to find a step that has a flow */
#define REROUTED_SHARE 0.2 /* of the steps that follow their order to another time */
#define CREW_SHARE \
    0.55 /* of the moves in a shop with needs, which are for the order of the units */
#define BLOCKER_SHARE 0.35 /* of those */
#define LONGEST_SHIFT 4    /* slots for each machine */
#define HALFWAY_SHARE 0.85
#define LONGEST_RUN 16
#define MOST_GAPS 12  /* among which the one with the least changeovers is sought */
#define WASTED_WORK 2 /* for a placement of a draw that comes to nothing */
#define SEEKING_WORK 0.05
#define NUDGE 0.001 /* between the places of steps that go to one gap */

/* A kind of move is one of each: a subject, whether it swaps, whether it changes machines, and a
 * range of reaches. */
typedef enum { ONE_STEP, ONE_RUN, ONE_ORDER, SUBJECTS } move_subject;

#define RANGES 4
#define RANGE_OF(kind) ((kind) % RANGES)
#define SWAPS(kind) ((kind) / RANGES % 2)
#define CHANGES_MACHINE(kind) ((kind) / RANGES / 2 % 2)
#define SUBJECT_OF(kind) ((move_subject)((kind) / RANGES / 4))

/* With needs there are two more moves, for the order in which the units serve. Each counts as
 * several kinds, which gives it a larger share. */
#define PASSES_BLOCKER (4 * RANGES * SUBJECTS)
#define SHIFTS_IN_SEQUENCE (PASSES_BLOCKER + 6)

static const int least_reaches[RANGES + 1] = {1, 2, 5, 14, 100};

void pa_move_drawer_init(pa_move_drawer *self, pa_trial *trial, pyaco_search *search)
{
    const pyaco_shop *shop = trial->layout->shop;
    int kind;
    self->trial = trial;
    self->search = search;
    self->subject = -1;
    for (kind = 0; kind < 4 * RANGES * SUBJECTS; kind++)
        self->roulette.kinds[kind].is_possible =
            (!CHANGES_MACHINE(kind) || shop->mode_count > shop->step_count) &&
            (SUBJECT_OF(kind) != ONE_ORDER || shop->step_count > shop->order_count) &&
            least_reaches[RANGE_OF(kind)] <= shop->step_count;
    for (kind = PASSES_BLOCKER; kind < PA_MOST_KINDS; kind++)
        self->roulette.kinds[kind].is_possible = shop->needs != NULL;
    pa_roulette_init(&self->roulette, DRAWS_PER_SHARING);
}

static PA_INLINE int happens(pa_move_drawer *self, double chance)
{
    return PA_UNIFORM(self->search) < chance;
}

static PA_INLINE const pa_node *node_of(const pa_move_drawer *self, int node)
{
    return self->trial->layout->nodes + node;
}

static PA_INLINE int is_movable(const pa_move_drawer *self, int node)
{
    int slot = node_of(self, node)->slot;
    return slot >= self->trial->window.first && slot < self->trial->window.last;
}

/* Mostly one of two neighbours on a machine of which the first holds up the second, and with it a
 * late order. Then the move is to take it past the other. */
static int draw_step(pa_move_drawer *self)
{
    const pa_trial *trial = self->trial;
    int width = trial->window.last - trial->window.first, draws, step = 0;
    self->side = happens(self, 0.5) ? -1 : 1;
    if (self->subject >= 0)
        return self->subject;
    for (draws = happens(self, FOCUSED_SHARE) ? FOCUS_DRAWS : 1; draws > 0; draws--) {
        int previous;
        step = trial->layout->step_at[trial->window.first + pa_below(self->search, width)];
        previous = node_of(self, step)->previous;
        if (draws > 1 && trial->pulls[step].flow > 0 && trial->pulls[step].cause == previous &&
            is_movable(self, previous))
            return self->side < 0 ? step : previous;
    }
    return step;
}

static int draw_mode(pa_move_drawer *self, int step, double staying_share)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    int first = shop->first_mode[step], count = shop->first_mode[step + 1] - first;
    int own = node_of(self, step)->mode_index, other;
    if (count == 1 || happens(self, staying_share))
        return own;
    other = first + pa_below(self->search, count - 1);
    return other + (other >= own);
}

static int draw_passing(pa_move_drawer *self, int range)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    int least = least_reaches[range], queue = shop->step_count / shop->machine_count;
    int beyond = PA_MIN(least_reaches[range + 1], PA_MAX(queue, 2 * least));
    return range ? least + pa_below(self->search, beyond - least) : least;
}

static pa_placement *placement_of(pa_move_drawer *self, int step)
{
    int k;
    for (k = 0; k < self->move.count; k++)
        if (self->move.placements[k].step == step)
            return self->move.placements + k;
    return NULL;
}

/* False if the step cannot join the move. */
static int add_placement(pa_move_drawer *self, int step, int mode, double place)
{
    const pa_window *window = &self->trial->window;
    pa_placement *placement = self->move.placements + self->move.count;
    if (self->move.count == PA_MOST_PLACEMENTS || !is_movable(self, step) ||
        place <= window->first - 1 || place >= window->last || placement_of(self, step))
        return 0;
    placement->step = step;
    placement->mode = mode;
    placement->place = place;
    self->move.count++;
    return 1;
}

/* Keeps a linked step on its side of a place: before it for a `side` of -1, and after it for 1. */
static int drag_step(pa_move_drawer *self, int step, double place, int side)
{
    const pa_trial *trial = self->trial;
    const pyaco_shop *shop = trial->layout->shop;
    const pa_placement *placed = placement_of(self, step);
    double room = side < 0 ? place - (trial->window.first - 1) : trial->window.last - place, gap;
    if (((placed ? placed->place : node_of(self, step)->slot) - place) * side > 0)
        return 1;
    /* While one step runs, about one on each machine starts. */
    gap = happens(self, 0.5) ? NUDGE : NUDGE + PA_UNIFORM(self->search) * shop->machine_count;
    return add_placement(self, step, draw_mode(self, step, 1 - REROUTED_SHARE),
                         place + side * PA_MIN(gap, room / 2));
}

static int drag_links(pa_move_drawer *self)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    const pa_neighbour *link;
    int k;
    for (k = 0; k < self->move.count; k++) {
        const pa_placement *moved = self->move.placements + k;
        PA_EACH (link, shop->before, moved->step)
            if (!drag_step(self, link->step, moved->place, -1))
                return 0;
        PA_EACH (link, shop->after, moved->step)
            if (!drag_step(self, link->step, moved->place, 1))
                return 0;
    }
    return 1;
}

/* Neighbours on one machine. */
typedef struct {
    int first, last;
} step_run;

static int shares_family(const pa_move_drawer *self, int step, int other)
{
    return is_movable(self, other) &&
           node_of(self, step)->mode.family == node_of(self, other)->mode.family;
}

/* A step's family around it, or that on one side of it, or else any few steps from it on. */
static step_run draw_run(pa_move_drawer *self, int step)
{
    int sides = self->trial->layout->shop->has_changeovers ? pa_below(self->search, 5) : 0;
    int length = 1, wanted;
    step_run run;
    run.first = run.last = step;
    for (; sides > 1 && length < LONGEST_RUN; length++, run.last = node_of(self, run.last)->next)
        if (!shares_family(self, step, node_of(self, run.last)->next))
            break;
    for (; sides > 0 && sides != 2 && length < LONGEST_RUN; length++) {
        if (!shares_family(self, step, node_of(self, run.first)->previous))
            break;
        run.first = node_of(self, run.first)->previous;
    }
    wanted = length > 1 ? length : 1 + draw_passing(self, pa_below(self->search, RANGES - 1));
    for (; length < PA_MIN(wanted, LONGEST_RUN); length++) {
        if (!is_movable(self, node_of(self, run.last)->next))
            break;
        run.last = node_of(self, run.last)->next;
    }
    return run;
}

/* A step that the machine cannot do stays behind. */
static int place_run(pa_move_drawer *self, step_run run, int machine, double place)
{
    int step;
    for (step = run.first;; step = node_of(self, step)->next, place += NUDGE) {
        int mode = node_of(self, step)->mode_index;
        if (node_of(self, step)->mode.machine != machine)
            mode = pa_mode_on(self->trial->layout->shop, step, machine);
        if (mode >= 0 && !add_placement(self, step, mode, place))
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
    for (; reach > 0 && is_movable(self, gap); reach--)
        gap = node_of(self, gap)->next;
    for (; reach < 0 && is_movable(self, node_of(self, gap)->previous); reach++)
        gap = node_of(self, gap)->previous;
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
        const pa_node *ahead = node_of(self, gap);
        double added = node_of(self, ahead->previous)->mode.changeovers[first->family];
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
    int previous = node_of(self, gap)->previous;
    if (PA_IS_STEP(self->trial->layout, previous))
        slot = PA_MAX(slot, node_of(self, previous)->slot + 1);
    return PA_MIN(slot, node_of(self, gap)->slot) - 0.5;
}

/* The gap that lies `reach` steps from a run, on its own machine or on another. */
static int gap_from_run(pa_move_drawer *self, step_run run, int machine, int reach)
{
    const pa_node *first = node_of(self, run.first);
    if (machine == first->mode.machine)
        return walk_gaps(self, reach < 0 ? run.first : node_of(self, run.last)->next, reach);
    return walk_gaps(self, pa_node_ahead(self->trial, machine, first->slot), reach - (reach > 0));
}

/* Takes one step to a gap of its own machine without dragging what it is linked to: it goes as far
 * as its link lets it, and the steps that it has yet to pass come the other way. */
static int meet_halfway(pa_move_drawer *self, int step, int gap)
{
    const pa_node *node = node_of(self, step);
    const pa_node *linked = node_of(self, self->side < 0 ? node->before : node->after);
    int side = self->side, other = side < 0 ? gap : node_of(self, gap)->previous;
    double place = place_in_gap(self, gap, node->slot);
    if (linked != node_of(self, self->trial->layout->nobody) && (place - linked->slot) * side > 0)
        place = linked->slot - 0.5 * side;
    if (!add_placement(self, step, node->mode_index, place))
        return 0;
    while (other != step && (node_of(self, other)->slot - place) * side > 0) {
        if (!add_placement(self, other, node_of(self, other)->mode_index, place -= side * NUDGE))
            return 0;
        other = side < 0 ? node_of(self, other)->next : node_of(self, other)->previous;
    }
    return 1;
}

static int relocate_run(pa_move_drawer *self, step_run run, int mode)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    int machine = shop->modes[mode].machine, reach = self->side * self->reach;
    int gap = gap_from_run(self, run, machine, reach), last = pa_mode_on(shop, run.last, machine);
    if (gap == run.first || gap == node_of(self, run.last)->next)
        return 0;
    if (shop->has_changeovers)
        gap = cheapest_gap(self, gap, reach < 0 ? -1 : 1, shop->modes + mode,
                           shop->modes + (last < 0 ? mode : last));
    if (run.first == run.last && machine == node_of(self, run.first)->mode.machine &&
        happens(self, HALFWAY_SHARE))
        return meet_halfway(self, run.first, gap);
    return place_run(self, run, machine, place_in_gap(self, gap, node_of(self, run.first)->slot));
}

/* A step that lies a random reach from a run, or a node that cannot be moved. */
static int draw_partner(pa_move_drawer *self, step_run run, int machine)
{
    int reach = self->side * self->reach;
    if (reach > 0 && machine == node_of(self, run.first)->mode.machine)
        reach--;
    return gap_from_run(self, run, machine, reach);
}

static int exchange_runs(pa_move_drawer *self, step_run run, int mode)
{
    const pyaco_shop *shop = self->trial->layout->shop;
    const pa_node *first = node_of(self, run.first);
    int machine = shop->modes[mode].machine, home = first->mode.machine;
    step_run other;
    other.first = other.last = draw_partner(self, run, machine);
    if (!is_movable(self, other.first))
        return 0;
    if (run.first == run.last && (other.first == first->next || other.first == first->previous))
        return meet_halfway(self, run.first,
                            self->side < 0 ? other.first : node_of(self, other.first)->next);
    if (run.first != run.last)
        other = draw_run(self, other.first);
    if (home != machine &&
        pa_mode_on(shop, other.first, home) < 0) /* so a third machine takes it */
        home = shop->modes[draw_mode(self, other.first, 0)].machine;
    return place_run(self, run, machine, node_of(self, other.first)->slot - 0.5) &&
           place_run(self, other, home, first->slot - 0.5);
}

/* The next step of the same order, one way or the other; or -1. */
static int along_order(const pa_move_drawer *self, int step, int side)
{
    const int *owner = self->trial->layout->shop->owner;
    int next = side < 0 ? node_of(self, step)->before : node_of(self, step)->after;
    return is_movable(self, next) && owner[next] == owner[step] ? next : -1;
}

/* A step and those on one side of it, or on both, keep their distances. */
static int relocate_order(pa_move_drawer *self, int step)
{
    const pa_window *window = &self->trial->window;
    int reach = self->side * self->reach, side = reach < 0 ? -1 : 1, next;
    double offset =
        reach * (0.5 + PA_UNIFORM(self->search)) * self->trial->layout->shop->machine_count;
    double edge = side < 0 ? window->first - 0.5 : window->last - 0.5;
    if (happens(self, 0.5))
        while ((next = along_order(self, step, -side)) >= 0)
            step = next;
    for (; step >= 0; step = along_order(self, step, side), edge += side * NUDGE) {
        double place = node_of(self, step)->slot + offset;
        if (!add_placement(self, step, draw_mode(self, step, 1 - REROUTED_SHARE),
                           side < 0 ? PA_MAX(place, edge) : PA_MIN(place, edge)))
            return 0;
    }
    return 1;
}

static int take_place_of(pa_move_drawer *self, int step, int other)
{
    int mode = pa_mode_on(self->trial->layout->shop, step, node_of(self, other)->mode.machine);
    return add_placement(self, step, mode < 0 ? node_of(self, step)->mode_index : mode,
                         node_of(self, other)->slot - 0.5);
}

/* Step for step, outward from two that meet on a machine. */
static int exchange_orders(pa_move_drawer *self, int step, int mode)
{
    step_run run;
    int partner, side, one, other;
    run.first = run.last = step;
    partner = draw_partner(self, run, self->trial->layout->shop->modes[mode].machine);
    if (!is_movable(self, partner) || !take_place_of(self, step, partner) ||
        !take_place_of(self, partner, step))
        return 0;
    for (side = -1; side <= 1; side += 2)
        for (one = step, other = partner; (one = along_order(self, one, side)) >= 0 &&
                                          (other = along_order(self, other, side)) >= 0;)
            if (!take_place_of(self, one, other) || !take_place_of(self, other, one))
                return 0;
    return 1;
}

/* A step goes before the one that holds its unit, or that one goes behind it. */
static int pass_blocker(pa_move_drawer *self)
{
    const pa_trial *trial = self->trial;
    int width = trial->window.last - trial->window.first, draws;
    for (draws = FOCUS_DRAWS; draws > 0; draws--) {
        int step = trial->layout->step_at[trial->window.first + pa_below(self->search, width)];
        int blocker = trial->layout->crew->stints[step].blocker, moved, side;
        if (blocker < 0 || !is_movable(self, blocker) ||
            (trial->pulls[step].flow == 0 && draws > 1))
            continue;
        side = happens(self, 0.5) ? -1 : 1;
        moved = side < 0 ? step : blocker;
        return pa_aim_shop_move(self, moved, draw_mode(self, moved, 1 - REROUTED_SHARE),
                                node_of(self, side < 0 ? blocker : step)->slot + 0.5 * side);
    }
    return 0;
}

/* Even a move that passes no step of its own machine changes who is served first. */
static int shift_in_sequence(pa_move_drawer *self)
{
    const pa_trial *trial = self->trial;
    int slot =
        trial->window.first + pa_below(self->search, trial->window.last - trial->window.first);
    int step = trial->layout->step_at[slot];
    double most = LONGEST_SHIFT * (trial->layout->shop->machine_count + 1.0);
    double reach = floor(pa_between(self->search, 1, most)) + 0.5;
    return pa_aim_shop_move(self, step, draw_mode(self, step, 1 - REROUTED_SHARE),
                            slot + self->side * reach);
}

int pa_draw_shop_move(pa_move_drawer *self)
{
    int kind = self->kind = pa_spin(&self->roulette, self->search), step = draw_step(self);
    int is_drawn, mode;
    step_run run;
    self->move.count = 0;
    if (kind >= PASSES_BLOCKER)
        return kind < SHIFTS_IN_SEQUENCE ? pass_blocker(self) : shift_in_sequence(self);
    self->reach = draw_passing(self, RANGE_OF(kind));
    run.first = run.last = step;
    if (SUBJECT_OF(kind) == ONE_RUN)
        run = draw_run(self, step);
    mode = draw_mode(self, run.first, !CHANGES_MACHINE(kind));
    if (SUBJECT_OF(kind) == ONE_ORDER)
        is_drawn = SWAPS(kind) ? exchange_orders(self, step, mode) : relocate_order(self, step);
    else
        is_drawn = SWAPS(kind) ? exchange_runs(self, run, mode) : relocate_run(self, run, mode);
    is_drawn = is_drawn && self->move.count > 0 && drag_links(self);
    /* Each placement was sought among those before it. */
    self->trial->work +=
        self->move.count * (!is_drawn * WASTED_WORK + self->move.count * SEEKING_WORK);
    return is_drawn;
}

int pa_aim_shop_move(pa_move_drawer *self, int step, int mode, double place)
{
    self->move.count = 0;
    return add_placement(self, step, mode, place) && drag_links(self);
}
