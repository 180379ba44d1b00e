/* A trial that makes its move in the slots, and times all that follows. */
#include "../timing/journal.h"
#include "tally.h"

static double cost_of_order(const pa_trial *self, pa_node *last)
{
    const pa_order *order = self->layout->shop->orders + last->order;
    return pa_order_cost(&self->cost, order, pa_lateness(order, last));
}

static double flow_beyond(const pa_trial *self, int step, int follower, int slot)
{
    return self->layout->nodes[follower].slot >= slot ? pa_flow_from(self, step, follower) : 0;
}

/* Of the steps that have been timed, which are those before a slot. */
static void add_up(pa_trial *self, pa_tally *sum, int slot)
{
    const pa_layout *layout = self->layout;
    const pa_memo *memo = self->journal.memos, *end = memo + self->journal.count;
    const pa_neighbour *link;
    sum->change = sum->pending = 0;
    for (; memo < end; memo++) {
        pa_node *node = layout->nodes + memo->step;
        double flow;
        sum->change += self->cost.changeover * (node->changeover - memo->changeover);
        sum->change += layout->crew->stints[memo->step].penalty - memo->stint.penalty;
        if (node->end == memo->end)
            continue;
        if (node->order >= 0)
            sum->change += cost_of_order(self, node) - self->costs[node->order];
        flow = flow_beyond(self, memo->step, node->next, slot);
        PA_EACH (link, layout->shop->after, memo->step)
            flow += link->step == node->next ? 0 : flow_beyond(self, memo->step, link->step, slot);
        if (flow > 0)
            sum->pending += flow * (node->worked - pa_worked_by(node->mode.calendar, memo->end));
    }
    self->work += self->journal.count / 2;
}

/* It judges the move after twice as many slots each time. Returns false if it has given up. */
static int time_onward(pa_trial *self, pa_tally *sum, int slot, int last, double allowance)
{
    pa_layout *layout = self->layout;
    int stride = FIRST_LOOK * layout->shop->shared_machines;
    self->work += pa_rewind_roster(layout, slot) / ENTRIES_PER_WORK;
    for (;; stride *= 2) {
        int until = PA_MIN(last + stride, self->window.horizon);
        for (; slot < until; slot++) {
            pa_remember(layout, layout->step_at[slot]);
            pa_time_slot(layout, slot);
        }
        add_up(self, sum, slot);
        if (slot == self->window.horizon)
            return sum->change + sum->pending <= allowance;
        if (pa_is_hopeless(self, sum, slot, allowance))
            return 0;
    }
}

static void keep_costs(pa_trial *self)
{
    int k;
    for (k = 0; k < self->journal.count; k++) {
        pa_node *node = self->layout->nodes + self->journal.memos[k].step;
        if (node->order >= 0)
            self->costs[node->order] = cost_of_order(self, node);
    }
}

static void go_back(pa_trial *self, const pa_shop_move *move, int first, int last)
{
    pa_layout *layout = self->layout;
    int lowest = first, k;
    for (k = 0; k < self->journal.count; k++)
        lowest = PA_MIN(lowest, layout->nodes[self->journal.memos[k].step].slot);
    pa_forget_rosters(layout, lowest);
    pa_restore(layout);
    pa_undo_links(self, move);
    for (k = first; k < last; k++)
        pa_set_slot(layout, layout->crew->sequence[k], k);
}

double pa_try_by_retiming(pa_trial *self, pa_shop_move *move, double allowance)
{
    pa_layout *layout = self->layout;
    pa_crew *crew = layout->crew;
    pa_tally sum = {0, 0, NULL, 0, 0};
    int first, last, start, slot;
    pa_relink(self, move, &sum.lowest, &sum.highest);
    pa_find_span(move, &first, &last);
    start = pa_first_entangled(layout, first, self->window.horizon);
    pa_forget_rosters(layout, start);
    for (slot = first; slot < last; slot++)
        crew->sequence[slot] = layout->step_at[slot];
    pa_fill_slots(self, move);

    crew->journal = &self->journal;
    crew->timings = 0;
    self->was_kept = time_onward(self, &sum, start, last, allowance);
    self->work += RETIMING_WORK * PA_MAX(crew->timings, self->journal.count);
    if (self->was_kept) {
        keep_costs(self);
        pa_mend_causes(self, move);
    } else {
        go_back(self, move, first, last);
    }
    pa_close_journal(crew);
    return self->was_kept ? sum.change + sum.pending : 0;
}
