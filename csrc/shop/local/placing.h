/* What the annealer's neighbourhoods share. Each fills the drawer's move with placements, and
 * returns false if its draw comes to nothing. */
#ifndef PA_PLACING_H
#define PA_PLACING_H

#include "moves.h"

#define PA_RANGES 4           /* of reaches */
#define PA_FOCUS_DRAWS 12     /* to find a step that has a flow */
#define PA_REROUTED_SHARE 0.2 /* of the steps that follow their order to another time */
#define PA_NUDGE 0.001        /* between the places of steps that go to one gap */

static const int pa_least_reaches[PA_RANGES + 1] = {1, 2, 5, 14, 100};

/* Neighbours on one machine. */
typedef struct {
    int first, last;
} pa_step_run;

static PA_INLINE int pa_happens(pa_move_drawer *self, double chance)
{
    return PA_UNIFORM(self->search) < chance;
}

static PA_INLINE const pa_node *pa_node_of(const pa_move_drawer *self, int node)
{
    return self->trial->layout->nodes + node;
}

static PA_INLINE int pa_is_movable(const pa_move_drawer *self, int node)
{
    int slot = pa_node_of(self, node)->slot;
    return slot >= self->trial->window.first && slot < self->trial->window.last;
}

/* The step's own mode with that chance, and else another. */
int pa_draw_mode(pa_move_drawer *drawer, int step, double staying_share);

/* How many steps a move in one of the ranges passes. */
int pa_draw_passing(pa_move_drawer *drawer, int range);

/* False if the step cannot join the move. */
int pa_add_placement(pa_move_drawer *drawer, int step, int mode, double place);

/* Adds the steps that must move too, so that each stays after all that it waits for. */
int pa_drag_links(pa_move_drawer *drawer);

/* run_moves.c. A move goes to the machine of `mode`. */
pa_step_run pa_draw_run(pa_move_drawer *drawer, int step);
int pa_draw_partner(pa_move_drawer *drawer, pa_step_run run, int machine);
int pa_relocate_run(pa_move_drawer *drawer, pa_step_run run, int mode);
int pa_exchange_runs(pa_move_drawer *drawer, pa_step_run run, int mode);

/* order_moves.c */
int pa_relocate_order(pa_move_drawer *drawer, int step);
int pa_exchange_orders(pa_move_drawer *drawer, int step, int mode);

/* crew_moves.c */
int pa_shift_in_sequence(pa_move_drawer *drawer);

/* load_moves.c */
int pa_move_into_load(pa_move_drawer *drawer, int step);

/* material_moves.c */
int pa_pass_material_on(pa_move_drawer *drawer);

#endif
