/* Drawing the kind of a move and its subject, which is mostly a step that matters. */
#include "placing.h"

/* A kind of move is one of each: a subject, whether it swaps, whether it changes machines, and a
 * range of reaches. */
typedef enum { ONE_STEP, ONE_RUN, ONE_ORDER, SUBJECTS } move_subject;

#define RANGE_OF(kind) ((kind) % PA_RANGES)
#define SWAPS(kind) ((kind) / PA_RANGES % 2)
#define CHANGES_MACHINE(kind) ((kind) / PA_RANGES / 2 % 2)
#define SUBJECT_OF(kind) ((move_subject)((kind) / PA_RANGES / 4))

/* With needs there is one more move, for the order in which the units serve, and so there is
 * with loads and with material. Each counts as several kinds, which gives it a larger share. */
#define SHIFTS_IN_SEQUENCE (4 * PA_RANGES * SUBJECTS)
#define JOINS_A_LOAD (SHIFTS_IN_SEQUENCE + 10)
#define PASSES_MATERIAL (JOINS_A_LOAD + 6)

void pa_move_drawer_init(pa_move_drawer *self, pa_trial *trial, pyaco_search *search)
{
    const pyaco_shop *shop = trial->layout->shop;
    int kind;
    self->trial = trial;
    self->search = search;
    self->subject = -1;
    for (kind = 0; kind < SHIFTS_IN_SEQUENCE; kind++)
        self->roulette.kinds[kind].is_possible =
            (!CHANGES_MACHINE(kind) || shop->mode_count > shop->step_count) &&
            (SUBJECT_OF(kind) != ONE_ORDER || shop->step_count > shop->order_count) &&
            pa_least_reaches[RANGE_OF(kind)] <= shop->step_count;
    for (; kind < JOINS_A_LOAD; kind++)
        self->roulette.kinds[kind].is_possible = shop->needs != NULL;
    for (; kind < PASSES_MATERIAL; kind++)
        self->roulette.kinds[kind].is_possible = PA_HAS_LOADS(shop);
    for (; kind < PA_MOST_KINDS; kind++)
        self->roulette.kinds[kind].is_possible = shop->materials != NULL;
    pa_roulette_init(&self->roulette, DRAWS_PER_SHARING, shop->needs ? CREW_GREED : GREED);
}

/* Mostly one of two neighbours on a machine of which the first holds up the second, and with it a
 * late order. Then the move is to take it past the other. */
static int draw_step(pa_move_drawer *self)
{
    const pa_trial *trial = self->trial;
    int width = trial->window.last - trial->window.first, draws, step = 0;
    self->side = pa_happens(self, 0.5) ? -1 : 1;
    if (self->subject >= 0)
        return self->subject;
    for (draws = pa_happens(self, FOCUSED_SHARE) ? PA_FOCUS_DRAWS : 1; draws > 0; draws--) {
        int previous;
        step = trial->layout->step_at[trial->window.first + pa_below(self->search, width)];
        previous = pa_node_of(self, step)->previous;
        if (draws > 1 && trial->pulls[step].flow > 0 && trial->pulls[step].cause == previous &&
            pa_is_movable(self, previous))
            return self->side < 0 ? step : previous;
    }
    return step;
}

int pa_draw_shop_move(pa_move_drawer *self)
{
    int kind = self->kind = pa_spin(&self->roulette, self->search), step = draw_step(self);
    int is_drawn, mode;
    pa_step_run run;
    self->move.count = 0;
    self->keeps_blocks =
        PA_HAS_LONGEST_WAITS(self->trial->layout->shop) && pa_happens(self, WHOLE_BLOCK_SHARE);
    if (kind >= PASSES_MATERIAL)
        return pa_pass_material_on(self);
    if (kind >= JOINS_A_LOAD)
        return pa_move_into_load(self, step);
    if (kind >= SHIFTS_IN_SEQUENCE)
        return pa_shift_in_sequence(self);
    self->reach = pa_draw_passing(self, RANGE_OF(kind));
    run.first = run.last = step;
    if (SUBJECT_OF(kind) == ONE_RUN)
        run = pa_draw_run(self, step);
    mode = pa_draw_mode(self, run.first, !CHANGES_MACHINE(kind));
    if (SUBJECT_OF(kind) == ONE_ORDER && !self->keeps_blocks)
        is_drawn =
            SWAPS(kind) ? pa_exchange_orders(self, step, mode) : pa_relocate_order(self, step);
    else
        is_drawn =
            SWAPS(kind) ? pa_exchange_runs(self, run, mode) : pa_relocate_run(self, run, mode);
    is_drawn = is_drawn && self->move.count > 0 && pa_drag_links(self);
    /* Each placement was sought among those before it. */
    self->trial->work +=
        self->move.count * (!is_drawn * WASTED_WORK + self->move.count * SEEKING_WORK);
    return is_drawn;
}
