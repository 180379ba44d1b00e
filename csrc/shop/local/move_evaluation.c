/* Timing what a move changes, and keeping or undoing it. */
#include "move_evaluation.h"

#include <assert.h>

/* The state of one trial. */
typedef struct {
    double change;  /* in the cost, of all that has been timed */
    double pending; /* estimated, of the rest */
    pa_undo *undo;
    int lowest, highest; /* of the slots whose steps follow another than before */
} tally;

void pa_trial_init(pa_trial *self, pa_pool *pool, pa_layout *layout)
{
    int steps = layout->shop->step_count, k;
    self->layout = layout;
    self->pulls = PA_TAKE(pool, layout->nobody + 1, pa_pull);
    self->costs = PA_TAKE(pool, layout->shop->order_count, double);
    self->marks = PA_TAKE(pool, PA_WORD_OF(steps) + 1, pa_word);
    self->credits = PA_TAKE(pool, steps + 1, double);
    self->undos = PA_TAKE(pool, steps, pa_undo);
    self->steps = PA_TAKE(pool, steps, int);
    if (layout->crew) {
        self->old_stints = PA_TAKE(pool, steps, pa_stint);
        self->old_holds = PA_TAKE(pool, steps * layout->crew->needs->most_held, pa_hold);
        self->old_roster = PA_TAKE(pool, layout->crew->needs->unit_count, pa_roster);
    }
    for (k = 0; !pool->failed && k <= layout->nobody; k++) {
        self->pulls[k].cause = -1;
        self->pulls[k].waiter = layout->nobody;
    }
}

static PA_INLINE double order_cost(const pa_cost *cost, const pa_order *order, double lateness)
{
    double excess = lateness - cost->target, total = cost->excess * PA_MAX(excess, 0);
    if (lateness > 0)
        total += order->weight * (cost->count + cost->slope * lateness +
                                  cost->ramp * PA_MIN(lateness, cost->reach));
    return total;
}

static double order_flow(const pa_cost *cost, const pa_order *order, double lateness)
{
    double flow = lateness > cost->target ? cost->excess : 0;
    if (lateness > 0)
        flow += order->weight * (cost->slope + (lateness < cost->reach ? cost->ramp : 0));
    return flow;
}

static int cause_of(const pa_layout *layout, int step)
{
    const pa_node *nodes = layout->nodes, *node = nodes + step;
    int link;
    if (layout->crew) {
        if (layout->crew->stints[step].blocker >= 0)
            return layout->crew->stints[step].blocker;
        if (nodes[node->previous].end >= pa_ready(layout, step))
            return node->previous;
    }
    if (node->worked - node->mode.time == nodes[node->previous].worked + node->changeover)
        return node->previous;
    link = pa_critical_link(layout, step);
    return link == layout->nobody ? -1 : link;
}

static PA_INLINE double flow_from(const pa_trial *self, int step, int follower)
{
    return self->pulls[follower].cause == step ? self->pulls[follower].flow : 0;
}

/* Returns the flow that a step has through its units and its fixed start. */
static double flow_with_crew(pa_trial *self, int step)
{
    const pa_layout *layout = self->layout;
    const pa_node *node = layout->nodes + step;
    int waiter = self->pulls[step].waiter;
    double flow = waiter == node->next || waiter == node->after ? 0 : flow_from(self, step, waiter);
    return flow + (layout->crew->stints[step].penalty > 0
                       ? layout->crew->penalty / layout->shop->mean_time
                       : 0);
}

static void note_waiter(pa_trial *self, int step)
{
    int blocker = self->layout->crew->stints[step].blocker;
    if (blocker >= 0 &&
        self->pulls[step].flow >= flow_from(self, blocker, self->pulls[blocker].waiter))
        self->pulls[blocker].waiter = step;
}

double pa_trial_survey(pa_trial *self, int first, int last)
{
    const pa_layout *layout = self->layout;
    const pa_neighbour *link;
    double total = 0;
    int slot;
    for (slot = last - 1; slot >= first; slot--) {
        int step = layout->step_at[slot];
        pa_node *node = layout->nodes + step;
        double flow = flow_from(self, step, node->next);
        PA_EACH (link, layout->shop->after, step)
            flow += link->step == node->next ? 0 : flow_from(self, step, link->step);
        if (node->order >= 0) {
            const pa_order *order = layout->shop->orders + node->order;
            double lateness = pa_lateness(order, node);
            total += self->costs[node->order] = order_cost(&self->cost, order, lateness);
            flow += order_flow(&self->cost, order, lateness);
        }
        total += self->cost.changeover * node->changeover;
        self->pulls[step].flow = flow;
        self->pulls[step].cause = cause_of(layout, step);
        if (layout->crew) {
            total += layout->crew->stints[step].penalty;
            self->pulls[step].flow += flow_with_crew(self, step);
            note_waiter(self, step);
        }
    }
    self->work += last - first;
    return total;
}

/* Steps that are being placed have left their slots. */
static PA_INLINE int holds_step(const pa_layout *layout, int slot, int machine)
{
    return layout->machine_at[slot] == machine && layout->nodes[layout->step_at[slot]].slot == slot;
}

int pa_node_ahead(pa_trial *self, int machine, int slot)
{
    const pa_layout *layout = self->layout;
    const pa_node *nodes = layout->nodes;
    int ring = PA_RING_OF(layout, machine), up = slot, down = slot - 1;
    if (nodes[nodes[ring].next].slot >= slot)
        return nodes[ring].next;
    if (nodes[nodes[ring].previous].slot < slot)
        return ring;
    /* It has a step on either side, so neither scan can run out first. */
    while (!holds_step(layout, up, machine) && !holds_step(layout, down, machine)) {
        up++;
        down--;
    }
    self->work += (up - slot) / SCANS_PER_WORK;
    return holds_step(layout, up, machine) ? layout->step_at[up]
                                           : nodes[layout->step_at[down]].next;
}

static PA_INLINE int mark_node(pa_trial *self, int node)
{
    int slot = PA_MIN(self->layout->nodes[node].slot, self->window.horizon);
    self->marks[PA_WORD_OF(slot)] |= PA_BIT_OF(slot);
    return slot;
}

static PA_INLINE void pass_on(pa_trial *self, tally *sum, int step, int follower, double shift)
{
    double credit = flow_from(self, step, follower) * shift;
    self->credits[mark_node(self, follower)] += credit;
    sum->pending += credit;
}

static void copy_stint(pa_stint *stint, pa_hold *holds, const pa_stint *from,
                       const pa_hold *its_holds)
{
    int k;
    *stint = *from;
    for (k = 0; k < from->held; k++)
        holds[k] = its_holds[k];
}

#define OLD_HOLDS_OF(trial, undo) \
    ((trial)->old_holds + ((undo) - (trial)->undos) * (trial)->layout->crew->needs->most_held)

static PA_INLINE void time_again(pa_trial *self, tally *sum, int step, int is_placed)
{
    pa_layout *layout = self->layout;
    pa_node *node = layout->nodes + step;
    pa_undo *undo = sum->undo++;
    const pa_neighbour *link;
    double shift;
    undo->node = node;
    undo->end = node->end;
    undo->worked = node->worked;
    undo->changeover = node->changeover;
    pa_time_step(layout, step);
    sum->change += self->cost.changeover * (node->changeover - undo->changeover);
    if (node->order >= 0) {
        const pa_order *order = layout->shop->orders + node->order;
        undo->cost = self->costs[node->order];
        self->costs[node->order] = order_cost(&self->cost, order, pa_lateness(order, node));
        sum->change += self->costs[node->order] - undo->cost;
    }
    if (node->end == undo->end)
        return;
    shift =
        node->worked - (is_placed ? pa_worked_by(node->mode.calendar, undo->end) : undo->worked);
    pass_on(self, sum, step, node->next, shift);
    if (node->is_branch) {
        PA_EACH (link, layout->shop->after, step)
            pass_on(self, sum, step, link->step, link->step == node->next ? 0 : shift);
    } else if (node->after != node->next) {
        pass_on(self, sum, step, node->after, shift);
    }
}

/* Unmarks and returns the first marked slot below `limit`, or else returns `limit`. */
static PA_INLINE int next_mark(pa_word *marks, unsigned *word, int limit)
{
    int slot;
    while (!marks[*word]) {
        if (*word >= PA_WORD_OF(limit))
            return limit;
        ++*word;
    }
    slot = (int)(*word * PA_WORD_BITS) + PA_LOWEST_BIT(marks[*word]);
    if (slot >= limit)
        return limit;
    marks[*word] &= marks[*word] - 1;
    return slot;
}

#define SLOT_OF(placement) ((int)((placement)->place + 1)) /* the one that it goes before */

static void sort_placements(pa_shop_move *move)
{
    int k, j;
    for (k = 1; k < move->count; k++)
        for (j = k; j > 0 && move->placements[j].place < move->placements[j - 1].place; j--) {
            pa_placement earlier = move->placements[j];
            move->placements[j] = move->placements[j - 1];
            move->placements[j - 1] = earlier;
        }
}

/* Marks a node that has another before it, and widens the span of such slots. */
static void touch(pa_trial *self, int node, int *lowest, int *highest)
{
    int slot = self->layout->nodes[node].slot;
    if (slot == self->layout->shop->step_count)
        return;
    mark_node(self, node);
    *lowest = PA_MIN(*lowest, slot);
    *highest = PA_MAX(*highest, slot);
}

static void relink(pa_trial *self, pa_shop_move *move, int *lowest, int *highest)
{
    pa_layout *layout = self->layout;
    pa_placement *first = move->placements, *end = first + move->count, *each;
    for (each = first; each < end; each++) {
        pa_node *node = layout->nodes + each->step;
        each->old_mode = node->mode_index;
        each->old_slot = node->slot;
        each->old_next = node->next;
        each->old_cause = self->pulls[each->step].cause;
        self->pulls[each->step].cause = -1;
        node->slot = layout->shop->step_count;
        pa_unlink(layout->nodes, each->step);
        if (each->mode != each->old_mode)
            pa_set_mode(layout, each->step, each->mode);
    }
    for (each = first; each < end; each++)
        each->ahead = pa_node_ahead(self, layout->nodes[each->step].mode.machine, SLOT_OF(each));
    for (each = first; each < end; each++) {
        pa_link_before(layout->nodes, each->step, each->ahead);
        touch(self, each->ahead, lowest, highest);
        touch(self, each->old_next, lowest, highest);
    }
}

static void undo_stints(pa_trial *self, const pa_undo *end)
{
    pa_crew *crew = self->layout->crew;
    const pa_undo *undo;
    for (undo = self->undos; undo < end; undo++) {
        int step = (int)(undo->node - self->layout->nodes);
        copy_stint(crew->stints + step, PA_HOLDS_OF(crew, step),
                   self->old_stints + (undo - self->undos), OLD_HOLDS_OF(self, undo));
    }
}

static void undo_move(pa_trial *self, const pa_shop_move *move, const pa_undo *undo)
{
    pa_layout *layout = self->layout;
    int k;
    if (layout->crew)
        undo_stints(self, undo);
    while (undo > self->undos) {
        undo--;
        undo->node->end = undo->end;
        undo->node->worked = undo->worked;
        undo->node->changeover = undo->changeover;
        if (undo->node->order >= 0)
            self->costs[undo->node->order] = undo->cost;
    }
    for (k = 0; k < move->count; k++)
        pa_unlink(layout->nodes, move->placements[k].step);
    while (k-- > 0) {
        const pa_placement *each = move->placements + k;
        pa_link_before(layout->nodes, each->step, each->old_next);
        layout->nodes[each->step].slot = each->old_slot;
        self->pulls[each->step].cause = each->old_cause;
        if (each->mode != each->old_mode)
            pa_set_mode(layout, each->step, each->old_mode);
    }
}

/* The slots from `first` to before `last` are those whose order a move changes. */
static void find_span(const pa_shop_move *move, int *first, int *last)
{
    int k;
    *first = SLOT_OF(move->placements);
    *last = SLOT_OF(move->placements + move->count - 1);
    for (k = 0; k < move->count; k++) {
        *first = PA_MIN(*first, move->placements[k].old_slot);
        *last = PA_MAX(*last, move->placements[k].old_slot + 1);
    }
}

static void keep_move(pa_trial *self, const pa_shop_move *move)
{
    pa_layout *layout = self->layout;
    const pa_placement *each = move->placements, *end = each + move->count;
    int first, last, count = 0, slot, k;
    find_span(move, &first, &last);
    for (slot = first; slot <= last; slot++) {
        for (; each < end && SLOT_OF(each) == slot; each++)
            self->steps[count++] = each->step;
        if (slot < last && layout->nodes[layout->step_at[slot]].slot == slot)
            self->steps[count++] = layout->step_at[slot];
    }
    assert(count == last - first);
    if (layout->crew)
        pa_forget_rosters(layout, first);
    for (k = 0; k < count; k++)
        pa_set_slot(layout, self->steps[k], first + k);
    /* A survey would cost as much as many moves, so only the causes beside the move are mended. */
    for (each = move->placements; each < end; each++) {
        int beside[3];
        beside[0] = each->step;
        beside[1] = each->ahead;
        beside[2] = each->old_next;
        for (k = 0; k < 3; k++)
            if (PA_IS_STEP(layout, beside[k]))
                self->pulls[beside[k]].cause = cause_of(layout, beside[k]);
    }
    self->work += count / 3;
}

static PA_INLINE int is_hopeless(const pa_trial *self, const tally *sum, int slot, double allowance)
{
    double factor = sum->pending > 0 ? TRUST : HOPE;
    if (self->layout->crew)
        factor = sum->pending > 0 ? CREW_TRUST : CREW_HOPE;
    return slot + FEW_SLOTS < self->window.horizon &&
           sum->change + sum->pending * factor > allowance;
}

static PA_INLINE void cash_credit(pa_trial *self, tally *sum, int slot)
{
    sum->pending -= self->credits[slot];
    self->credits[slot] = 0;
}

/* Each of these times what a move changes, and returns false if it has given up. */

static PA_INLINE int time_marked(pa_trial *self, const pa_shop_move *move, tally *sum,
                                 double allowance)
{
    const int *step_at = self->layout->step_at;
    int horizon = self->window.horizon, is_kept, slot, k;
    unsigned word = PA_WORD_OF(PA_MIN(sum->lowest, SLOT_OF(move->placements)));
    for (k = 0; k < move->count; k++) {
        int limit = SLOT_OF(move->placements + k);
        while ((slot = next_mark(self->marks, &word, limit)) < limit) {
            cash_credit(self, sum, slot);
            time_again(self, sum, step_at[slot], 0);
        }
        word = PA_MIN(word, PA_WORD_OF(limit));
        time_again(self, sum, move->placements[k].step, 1);
    }
    is_kept = sum->highest < horizon; /* or a changeover beyond it would go uncounted */
    while ((slot = next_mark(self->marks, &word, horizon)) < horizon) {
        if (slot > sum->highest && is_hopeless(self, sum, slot, allowance))
            is_kept = 0;
        cash_credit(self, sum, slot);
        if (is_kept)
            time_again(self, sum, step_at[slot], 0);
    }
    return is_kept;
}

static void time_again_with_crew(pa_trial *self, tally *sum, int step, int is_placed, int slot)
{
    pa_crew *crew = self->layout->crew;
    const pa_node *node = self->layout->nodes + step;
    const pa_undo *undo = sum->undo;
    pa_stint *old = self->old_stints + (undo - self->undos);
    int waiter = self->pulls[step].waiter;
    copy_stint(old, OLD_HOLDS_OF(self, undo), crew->stints + step, PA_HOLDS_OF(crew, step));
    time_again(self, sum, step, is_placed);
    sum->change += crew->stints[step].penalty - old->penalty;
    if (node->end != undo->end && !is_placed && self->layout->nodes[waiter].slot > slot &&
        waiter != node->next && waiter != node->after)
        pass_on(self, sum, step, waiter, node->worked - undo->worked);
    self->work += CREW_WORK;
}

/* Whether any unit that a step could take is free at another time than before the move. */
static int has_other_roster(const pa_trial *self, int step)
{
    const pa_crew *crew = self->layout->crew;
    const pyaco_demand *demand = crew->needs->demands + self->layout->nodes[step].mode_index;
    const pyaco_need *need = crew->needs->needs + demand->first_need, *end = need + demand->needs;
    int k;
    for (; need < end; need++) {
        if (need->during == PYACO_DURING_SETUP &&
            self->layout->nodes[step].changeover + demand->setup == 0)
            continue;
        for (k = need->first_candidate; k < need->first_candidate + need->candidates; k++) {
            int unit = crew->needs->candidates[k].unit;
            if (crew->roster[unit].free != self->old_roster[unit].free)
                return 1;
        }
    }
    return 0;
}

/* The roster is brought to the first slot that changes, and the old one to the end of the move. */
static void rewind_rosters(pa_trial *self, int first, int last)
{
    pa_crew *crew = self->layout->crew;
    int slot;
    self->work += pa_rewind_roster(self->layout, first) / ENTRIES_PER_WORK;
    pa_copy_roster(crew, self->old_roster, crew->roster);
    for (slot = first; slot < last; slot++)
        pa_enter_holds(crew, self->old_roster, self->layout->step_at[slot]);
}

/* Whether nothing from a slot on can change. It looks only now and then. */
static int has_settled(pa_trial *self, int slot)
{
    const pa_crew *crew = self->layout->crew;
    unsigned word;
    int unit;
    if (slot % SETTLING_STRIDE != 0)
        return 0;
    for (unit = 0; unit < crew->needs->unit_count; unit++)
        if (crew->roster[unit].free != self->old_roster[unit].free)
            return 0;
    self->marks[PA_WORD_OF(self->window.horizon)] &= ~PA_BIT_OF(self->window.horizon);
    for (word = PA_WORD_OF(slot); word <= PA_WORD_OF(self->window.horizon); word++)
        if (self->marks[word])
            return 0;
    return 1;
}

static int time_in_turn(pa_trial *self, const pa_shop_move *move, tally *sum, double allowance)
{
    const pa_layout *layout = self->layout;
    const pa_placement *each = move->placements, *end = each + move->count;
    pa_crew *crew = layout->crew;
    int horizon = self->window.horizon, is_whole = 0, first, last, slot, step;
    unsigned word;
    find_span(move, &first, &last);
    rewind_rosters(self, first, last);
    for (slot = first;; slot++) {
        for (; each < end && SLOT_OF(each) == slot; each++)
            time_again_with_crew(self, sum, each->step, 1, slot);
        is_whole = slot == horizon || (slot >= last && has_settled(self, slot));
        if (is_whole ||
            (slot > PA_MAX(sum->highest, last + CREW_GRACE * layout->shop->shared_machines) &&
             is_hopeless(self, sum, slot, allowance)))
            break;
        if (layout->nodes[step = layout->step_at[slot]].slot != slot)
            continue;
        if ((self->marks[PA_WORD_OF(slot)] & PA_BIT_OF(slot)) ||
            (slot < last ? crew->stints[step].held > 0 : has_other_roster(self, step))) {
            if (slot >= last)
                pa_enter_holds(crew, self->old_roster, step);
            self->marks[PA_WORD_OF(slot)] &= ~PA_BIT_OF(slot);
            cash_credit(self, sum, slot);
            time_again_with_crew(self, sum, step, 0, slot);
        } else {
            pa_enter_holds(crew, self->old_roster, step);
            pa_enter_holds(crew, crew->roster, step);
        }
    }
    self->work += (slot - first) / ENTRIES_PER_WORK;
    for (word = PA_WORD_OF(first); (step = next_mark(self->marks, &word, horizon)) < horizon;)
        self->credits[step] = 0;
    return is_whole && (horizon == layout->shop->step_count || sum->highest < horizon);
}

double pa_try_move(pa_trial *self, pa_shop_move *move, double allowance)
{
    int horizon = self->window.horizon, is_kept;
    tally sum = {0, 0, NULL, 0, 0};
    sum.undo = self->undos;
    sum.lowest = horizon;
    sort_placements(move);
    relink(self, move, &sum.lowest, &sum.highest);
    is_kept = self->layout->crew ? time_in_turn(self, move, &sum, allowance)
                                 : time_marked(self, move, &sum, allowance);
    sum.change += self->credits[horizon];
    is_kept = is_kept && sum.change <= allowance;
    self->credits[horizon] = 0;
    self->marks[PA_WORD_OF(horizon)] = 0;
    self->work += (double)(sum.undo - self->undos) + PLACING_WORK * move->count;
    self->was_kept = is_kept;
    if (is_kept)
        keep_move(self, move);
    else
        undo_move(self, move, sum.undo);
    return is_kept ? sum.change : 0;
}
