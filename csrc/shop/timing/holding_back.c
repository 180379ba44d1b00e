/* Raising delays until they settle. */
#include "holding_back.h"

#include <math.h>

#include "journal.h"

/* How often the newest step may ask. With calendars, each day may take a few tries. */
#define MOST_TRIES 3
#define MOST_TRIES_BY_DAY 30
#define TIMINGS_PER_TRY 3 /* for each slot that is timed again */

static int can_be_held(const pa_layout *layout, int step)
{
    return layout->nodes[step].slot >= layout->shop->front_count &&
           layout->crew->needs->fixed_starts[step] == HUGE_VAL;
}

static pa_delay *delay_to_raise(pa_layout *layout, int step)
{
    pa_remember(layout, step);
    return &layout->crew->passages[step].delay;
}

/* If `end` falls into closed time, the step first ends just before that, which may be enough. */
static void hold_until(pa_layout *layout, int step, double end)
{
    const pa_load *load = &layout->crew->passages[step].load;
    double start = layout->crew->stints[step].phases.run_start, shift;
    pa_joint_hours hours;
    pa_run_hours(layout, step, &hours);
    shift = pa_worked_jointly(&hours, layout->nodes[step].end, end);
    if (load->time > 0)
        end = pa_work_jointly(&hours, &start, shift > 0 ? shift : layout->shop->lots->grain);
    delay_to_raise(layout, step)->run_start = end;
}

static double excess_over(const pa_layout *layout, const pa_neighbour *link, int step)
{
    return layout->crew->stints[step].phases.run_start - layout->nodes[link->step].end -
           layout->shop->lots->links[link->link].longest_wait;
}

/* Each of these returns the first slot that it has held back, or else `slot`. */

static int keep_waits(pa_layout *layout, int step, int slot, double *most_excess)
{
    double allowed = layout->crew->passages[step].allowed_excess;
    const pa_neighbour *link;
    PA_EACH (link, layout->shop->before, step) {
        double excess = excess_over(layout, link, step);
        if (excess > allowed && can_be_held(layout, link->step)) {
            hold_until(layout, link->step, layout->nodes[link->step].end + excess - allowed);
            slot = PA_MIN(slot, layout->nodes[link->step].slot);
            *most_excess = PA_MAX(*most_excess, excess);
        }
    }
    return slot;
}

static int let_load_wait(pa_layout *layout, int step, int slot)
{
    const pa_node *node = layout->nodes + step;
    const pa_passage *own = layout->crew->passages + step;
    const pa_load *load = &layout->crew->passages[node->previous].load;
    double start, gap;
    pa_delay *delay;
    if (!own->is_awaited || own->load.leader != step ||
        !pa_suits_load_of(layout, node->mode_index, node->previous) ||
        !can_be_held(layout, load->leader))
        return slot;
    start = layout->crew->stints[step].ready;
    gap = PA_MAX(start - load->start, own->delay.run_start - load->run_start);
    if (gap <= 0 && own->load.time <= load->time)
        return slot;
    delay = delay_to_raise(layout, load->leader);
    delay->load_time = PA_MAX(delay->load_time, own->load.time);
    if (start > load->start && load->setup > 0)
        delay->start = start;
    else if (gap > 0)
        delay->run_start = layout->crew->stints[load->leader].phases.run_start + gap;
    return PA_MIN(slot, layout->nodes[load->leader].slot);
}

static void time_in_slot(pa_layout *layout, int slot)
{
    pa_remember(layout, layout->step_at[slot]);
    pa_time_in_phases(layout, layout->step_at[slot]);
    layout->crew->timings++;
}

static void go_back_to(pa_layout *layout, int slot)
{
    pa_forget_rosters(layout, slot);
    pa_rewind_roster(layout, slot);
}

/* False if it gives up. `least_excess` is then the nearest that the top came to its waits. */
static int settle(pa_layout *layout, int top, double *least_excess)
{
    pa_passage *newest = layout->crew->passages + layout->step_at[top];
    int most_tries = layout->crew->needs->never_closes ? MOST_TRIES : MOST_TRIES_BY_DAY;
    int slot = top, tries = 0;
    double timings = 0;
    for (;;) {
        double excess = 0;
        int step = layout->step_at[slot];
        int next = let_load_wait(layout, step, slot + 1);
        if (next > slot) /* A step that gets into a load may no longer wait too long. */
            next = keep_waits(layout, step, next, &excess);
        if (next > top)
            return 1;
        newest->reach = PA_MIN(newest->reach, next);
        if (slot == top) {
            *least_excess = excess > 0 ? PA_MIN(*least_excess, excess) : *least_excess;
            tries++;
        }
        if (tries > most_tries ||
            ++timings > TIMINGS_PER_TRY * most_tries * (top - newest->reach + 1.0))
            return 0;
        if (next <= slot)
            go_back_to(layout, next);
        time_in_slot(layout, slot = next);
    }
}

static void take_back_delays(pa_layout *layout, int first, int last)
{
    go_back_to(layout, first);
    for (; first <= last; first++) {
        int step = layout->step_at[first];
        *delay_to_raise(layout, step) = layout->crew->passages[step].settled_delay;
        time_in_slot(layout, first);
    }
}

void pa_time_and_hold_back(pa_layout *layout, int top)
{
    static const pa_delay none = {0, 0, 0};
    int step = layout->step_at[top], slot;
    pa_passage *passages = layout->crew->passages, *newest = passages + step;
    double least_excess = HUGE_VAL;
    *delay_to_raise(layout, step) = newest->settled_delay = none;
    newest->allowed_excess = 0;
    newest->is_awaited = layout->shop->lots->modes[layout->nodes[step].mode_index].is_awaited;
    newest->reach = top;
    time_in_slot(layout, top);
    while (!settle(layout, top, &least_excess)) {
        if (newest->is_awaited)
            newest->is_awaited = 0;
        else if (newest->allowed_excess == 0)
            newest->allowed_excess = least_excess;
        else
            newest->allowed_excess = HUGE_VAL;
        least_excess = HUGE_VAL;
        take_back_delays(layout, newest->reach, top);
    }
    for (slot = newest->reach; slot < top; slot++)
        passages[layout->step_at[slot]].settled_delay = passages[layout->step_at[slot]].delay;
}

int pa_first_entangled(const pa_layout *layout, int slot, int horizon)
{
    while (PA_HOLDS_BACK(layout->shop) && --horizon >= slot)
        slot = PA_MIN(slot, layout->crew->passages[layout->step_at[horizon]].reach);
    return slot;
}
