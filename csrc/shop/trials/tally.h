/* What the ways of timing a trial share. */
#ifndef PA_TALLY_H
#define PA_TALLY_H

#include "trial.h"

/* The state of one trial. */
typedef struct {
    double change;  /* in the cost, of all that has been timed */
    double pending; /* estimated, of the rest */
    pa_undo *undo;
    int lowest, highest; /* of the slots whose steps follow another than before */
} pa_tally;

#define PA_SLOT_OF(placement) ((int)((placement)->place + 1)) /* the one that it goes before */

static PA_INLINE double pa_order_cost(const pa_cost *cost, const pa_order *order, double lateness)
{
    double excess = lateness - cost->target, total = cost->excess * PA_MAX(excess, 0);
    if (lateness > 0)
        total += order->weight * (cost->count + cost->slope * lateness +
                                  cost->ramp * PA_MIN(lateness, cost->reach));
    return total;
}

static PA_INLINE double pa_flow_from(const pa_trial *self, int step, int follower)
{
    return self->pulls[follower].cause == step ? self->pulls[follower].flow : 0;
}

static PA_INLINE int pa_mark_node(pa_trial *self, int node)
{
    int slot = PA_MIN(self->layout->nodes[node].slot, self->window.horizon);
    self->marks[PA_WORD_OF(slot)] |= PA_BIT_OF(slot);
    return slot;
}

static PA_INLINE void pa_pass_on(pa_trial *self, pa_tally *sum, int step, int follower,
                                 double shift)
{
    double credit = pa_flow_from(self, step, follower) * shift;
    self->credits[pa_mark_node(self, follower)] += credit;
    sum->pending += credit;
}

static PA_INLINE void pa_time_again(pa_trial *self, pa_tally *sum, int step, int is_placed)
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
        self->costs[node->order] = pa_order_cost(&self->cost, order, pa_lateness(order, node));
        sum->change += self->costs[node->order] - undo->cost;
    }
    if (node->end == undo->end)
        return;
    shift =
        node->worked - (is_placed ? pa_worked_by(node->mode.calendar, undo->end) : undo->worked);
    pa_pass_on(self, sum, step, node->next, shift);
    if (node->is_branch) {
        PA_EACH (link, layout->shop->after, step)
            pa_pass_on(self, sum, step, link->step, link->step == node->next ? 0 : shift);
    } else if (node->after != node->next) {
        pa_pass_on(self, sum, step, node->after, shift);
    }
}

/* Unmarks and returns the first marked slot below `limit`, or else returns `limit`. */
static PA_INLINE int pa_next_mark(pa_word *marks, unsigned *word, int limit)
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

static PA_INLINE int pa_is_hopeless(const pa_trial *self, const pa_tally *sum, int slot,
                                    double allowance)
{
    double factor = sum->pending > 0 ? TRUST : HOPE;
    if (self->layout->crew)
        factor = sum->pending > 0 ? CREW_TRUST : CREW_HOPE;
    return slot + FEW_SLOTS < self->window.horizon &&
           sum->change + sum->pending * factor > allowance;
}

static PA_INLINE void pa_cash_credit(pa_trial *self, pa_tally *sum, int slot)
{
    sum->pending -= self->credits[slot];
    self->credits[slot] = 0;
}

/* flows.c */
int pa_cause_of(const pa_layout *layout, int step);

/* relinking.c. A move first changes only the machines' rings, and the slots once it is kept. */
void pa_relink(pa_trial *trial, pa_shop_move *move, int *lowest, int *highest);
void pa_undo_links(pa_trial *trial, const pa_shop_move *move);
void pa_fill_slots(pa_trial *trial, const pa_shop_move *move);
void pa_mend_causes(pa_trial *trial, const pa_shop_move *move);

/* The slots from `first` to before `last` are those whose order a move changes. */
void pa_find_span(const pa_shop_move *move, int *first, int *last);

/* retiming.c. As pa_try_move, where a move may change steps that no link or unit leads to. */
#define PA_NEEDS_RETIMING(shop) (PA_HOLDS_BACK(shop) || (shop)->materials)
double pa_try_by_retiming(pa_trial *trial, pa_shop_move *move, double allowance);

/* with_crew.c. It times what a move changes, and returns false if it has given up. */
int pa_time_in_turn(pa_trial *trial, const pa_shop_move *move, pa_tally *sum, double allowance);
void pa_undo_stints(pa_trial *trial, const pa_undo *end);

#endif
