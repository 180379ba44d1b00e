/* Timing what a move changes, and keeping or undoing it. */
#include "../timing/journal.h"
#include "tally.h"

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
    if (layout->shop->lots)
        self->old_loads = PA_TAKE(pool, steps, pa_load);
    if (PA_NEEDS_RETIMING(layout->shop))
        pa_journal_init(&self->journal, pool, layout->shop);
    for (k = 0; !pool->failed && k <= layout->nobody; k++) {
        self->pulls[k].cause = -1;
        self->pulls[k].waiter = layout->nobody;
    }
}

static void undo_move(pa_trial *self, const pa_shop_move *move, const pa_undo *undo)
{
    if (self->layout->crew)
        pa_undo_stints(self, undo);
    while (undo > self->undos) {
        undo--;
        undo->node->end = undo->end;
        undo->node->worked = undo->worked;
        undo->node->changeover = undo->changeover;
        if (undo->node->order >= 0)
            self->costs[undo->node->order] = undo->cost;
    }
    pa_undo_links(self, move);
}

/* Returns false if it has given up. */
static PA_INLINE int time_marked(pa_trial *self, const pa_shop_move *move, pa_tally *sum,
                                 double allowance)
{
    const int *step_at = self->layout->step_at;
    int horizon = self->window.horizon, is_kept, slot, k;
    unsigned word = PA_WORD_OF(PA_MIN(sum->lowest, PA_SLOT_OF(move->placements)));
    for (k = 0; k < move->count; k++) {
        int limit = PA_SLOT_OF(move->placements + k);
        while ((slot = pa_next_mark(self->marks, &word, limit)) < limit) {
            pa_cash_credit(self, sum, slot);
            pa_time_again(self, sum, step_at[slot], 0);
        }
        word = PA_MIN(word, PA_WORD_OF(limit));
        pa_time_again(self, sum, move->placements[k].step, 1);
    }
    is_kept = sum->highest < horizon; /* or a changeover beyond it would go uncounted */
    while ((slot = pa_next_mark(self->marks, &word, horizon)) < horizon) {
        if (slot > sum->highest && pa_is_hopeless(self, sum, slot, allowance))
            is_kept = 0;
        pa_cash_credit(self, sum, slot);
        if (is_kept)
            pa_time_again(self, sum, step_at[slot], 0);
    }
    return is_kept;
}

double pa_try_move(pa_trial *self, pa_shop_move *move, double allowance)
{
    int horizon = self->window.horizon, is_kept;
    pa_tally sum = {0, 0, NULL, 0, 0};
    if (PA_NEEDS_RETIMING(self->layout->shop))
        return pa_try_by_retiming(self, move, allowance);
    sum.undo = self->undos;
    sum.lowest = horizon;
    pa_relink(self, move, &sum.lowest, &sum.highest);
    is_kept = self->layout->crew ? pa_time_in_turn(self, move, &sum, allowance)
                                 : time_marked(self, move, &sum, allowance);
    sum.change += self->credits[horizon];
    is_kept = is_kept && sum.change <= allowance;
    self->credits[horizon] = 0;
    self->marks[PA_WORD_OF(horizon)] = 0;
    self->work += (double)(sum.undo - self->undos) + PLACING_WORK * move->count;
    self->was_kept = is_kept;
    if (!is_kept) {
        undo_move(self, move, sum.undo);
        return 0;
    }
    pa_fill_slots(self, move);
    pa_mend_causes(self, move);
    return sum.change;
}
