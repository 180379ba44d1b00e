/* The one routine that times a step. A new rule of timing belongs in its general path, and a shop
 * that has none of those rules keeps the fast path. */
#ifndef PA_STEP_H
#define PA_STEP_H

#include "crew.h"

/* The fast path, for a step without needs that is ready then and follows `previous`. */
static PA_INLINE void pa_time_after(pa_node *node, const pa_node *previous, double ready)
{
    const pa_calendar *calendar = node->mode.calendar;
    double changeover = previous->mode.changeovers[node->mode.family];
    double begin = previous->worked + changeover, end;
    node->changeover = changeover;
    if (!calendar) {
        node->end = node->worked = PA_MAX(begin, ready) + node->mode.time;
        return;
    }
    if (ready > previous->end) {
        double worked = pa_worked(calendar, &node->ready_hint, ready);
        begin = PA_MAX(begin, worked);
    } else {
        ready = previous->end;
    }
    node->worked = begin + node->mode.time;
    end = pa_instant(calendar, &node->end_hint, node->worked);
    node->end = PA_MAX(end, ready); /* a step of no length does not wait for working time */
}

/* The general path, which times each phase in the hours of its machine and its units. */
void pa_time_in_phases(pa_layout *layout, int step);

/* All that a step waits for, and all before it in the slots, must have been timed. */
static PA_INLINE void pa_time_step(pa_layout *layout, int step)
{
    pa_node *node = layout->nodes + step;
    if (layout->crew)
        pa_time_in_phases(layout, step);
    else
        pa_time_after(node, layout->nodes + node->previous, pa_ready(layout, step));
}

/* When a mode would end if it came next. It changes nothing. */
double pa_end_if_next(const pa_layout *layout, int mode);

/* As pa_ready, but by the general path's rules for a step in that mode. Material does not count. */
double pa_ready_in(const pa_layout *layout, int mode);

/* Whether a mode is of the kind of a node's load, and that has room for it. */
int pa_suits_load_of(const pa_layout *layout, int mode, int node);

#endif
