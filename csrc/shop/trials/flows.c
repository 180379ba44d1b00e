/* The costs of a layout, and the flows that estimate what a move does to them. */
#include "tally.h"

static double order_flow(const pa_cost *cost, const pa_order *order, double lateness)
{
    double flow = lateness > cost->target ? cost->excess : 0;
    if (lateness > 0)
        flow += order->weight * (cost->slope + (lateness < cost->reach ? cost->ramp : 0));
    return flow;
}

int pa_cause_of(const pa_layout *layout, int step)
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

/* Returns the flow that a step has through its units and its fixed start. */
static double flow_with_crew(pa_trial *self, int step)
{
    const pa_layout *layout = self->layout;
    const pa_node *node = layout->nodes + step;
    int waiter = self->pulls[step].waiter;
    double flow =
        waiter == node->next || waiter == node->after ? 0 : pa_flow_from(self, step, waiter);
    return flow + (layout->crew->stints[step].penalty > 0
                       ? layout->crew->penalty / layout->shop->mean_time
                       : 0);
}

static void note_waiter(pa_trial *self, int step)
{
    int blocker = self->layout->crew->stints[step].blocker;
    if (blocker >= 0 &&
        self->pulls[step].flow >= pa_flow_from(self, blocker, self->pulls[blocker].waiter))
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
        double flow = pa_flow_from(self, step, node->next);
        PA_EACH (link, layout->shop->after, step)
            flow += link->step == node->next ? 0 : pa_flow_from(self, step, link->step);
        if (node->order >= 0) {
            const pa_order *order = layout->shop->orders + node->order;
            double lateness = pa_lateness(order, node);
            total += self->costs[node->order] = pa_order_cost(&self->cost, order, lateness);
            flow += order_flow(&self->cost, order, lateness);
        }
        total += self->cost.changeover * node->changeover;
        self->pulls[step].flow = flow;
        self->pulls[step].cause = pa_cause_of(layout, step);
        if (layout->crew) {
            total += layout->crew->stints[step].penalty;
            self->pulls[step].flow += flow_with_crew(self, step);
            note_waiter(self, step);
        }
    }
    self->work += last - first;
    return total;
}
