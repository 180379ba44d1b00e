/* Timing a trial slot by slot, since units serve in that order. */
#include "tally.h"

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

void pa_undo_stints(pa_trial *self, const pa_undo *end)
{
    pa_crew *crew = self->layout->crew;
    const pa_undo *undo;
    for (undo = self->undos; undo < end; undo++) {
        int step = (int)(undo->node - self->layout->nodes);
        copy_stint(crew->stints + step, PA_HOLDS_OF(crew, step),
                   self->old_stints + (undo - self->undos), OLD_HOLDS_OF(self, undo));
        if (crew->passages)
            crew->passages[step].load = self->old_loads[undo - self->undos];
    }
}

static int is_same_load(const pa_load *one, const pa_load *other)
{
    return one->start == other->start && one->run_start == other->run_start &&
           one->time == other->time && one->filled == other->filled && one->leader == other->leader;
}

/* With lots, what follows a step depends on more of it than its end. */
static void mark_followers(pa_trial *self, int step)
{
    const pa_neighbour *link;
    pa_mark_node(self, self->layout->nodes[step].next);
    PA_EACH (link, self->layout->shop->after, step)
        if (self->layout->shop->lots->links[link->link].send_ahead < 1)
            pa_mark_node(self, link->step);
}

static void time_again_with_crew(pa_trial *self, pa_tally *sum, int step, int is_placed, int slot)
{
    pa_crew *crew = self->layout->crew;
    const pa_node *node = self->layout->nodes + step;
    const pa_undo *undo = sum->undo;
    pa_stint *old = self->old_stints + (undo - self->undos);
    pa_load *old_load = crew->passages ? self->old_loads + (undo - self->undos) : NULL;
    int waiter = self->pulls[step].waiter;
    copy_stint(old, OLD_HOLDS_OF(self, undo), crew->stints + step, PA_HOLDS_OF(crew, step));
    if (crew->passages)
        *old_load = crew->passages[step].load;
    pa_time_again(self, sum, step, is_placed);
    if (crew->passages && (is_placed || !is_same_load(old_load, &crew->passages[step].load)))
        mark_followers(self, step);
    sum->change += crew->stints[step].penalty - old->penalty;
    if (node->end != undo->end && !is_placed && self->layout->nodes[waiter].slot > slot &&
        waiter != node->next && waiter != node->after)
        pa_pass_on(self, sum, step, waiter, node->worked - undo->worked);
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

int pa_time_in_turn(pa_trial *self, const pa_shop_move *move, pa_tally *sum, double allowance)
{
    const pa_layout *layout = self->layout;
    const pa_placement *each = move->placements, *end = each + move->count;
    pa_crew *crew = layout->crew;
    int horizon = self->window.horizon, is_whole = 0, first, last, slot, step;
    unsigned word;
    pa_find_span(move, &first, &last);
    rewind_rosters(self, first, last);
    for (slot = first;; slot++) {
        for (; each < end && PA_SLOT_OF(each) == slot; each++)
            time_again_with_crew(self, sum, each->step, 1, slot);
        is_whole = slot == horizon || (slot >= last && has_settled(self, slot));
        if (is_whole ||
            (slot > PA_MAX(sum->highest, last + CREW_GRACE * layout->shop->shared_machines) &&
             pa_is_hopeless(self, sum, slot, allowance)))
            break;
        if (layout->nodes[step = layout->step_at[slot]].slot != slot)
            continue;
        if ((self->marks[PA_WORD_OF(slot)] & PA_BIT_OF(slot)) ||
            (slot < last ? crew->stints[step].held > 0 : has_other_roster(self, step))) {
            if (slot >= last)
                pa_enter_holds(crew, self->old_roster, step);
            self->marks[PA_WORD_OF(slot)] &= ~PA_BIT_OF(slot);
            pa_cash_credit(self, sum, slot);
            time_again_with_crew(self, sum, step, 0, slot);
        } else {
            pa_enter_holds(crew, self->old_roster, step);
            pa_enter_holds(crew, crew->roster, step);
        }
    }
    self->work += (slot - first) / ENTRIES_PER_WORK;
    for (word = PA_WORD_OF(first); (step = pa_next_mark(self->marks, &word, horizon)) < horizon;)
        self->credits[step] = 0;
    return is_whole && (horizon == layout->shop->step_count || sum->highest < horizon);
}
