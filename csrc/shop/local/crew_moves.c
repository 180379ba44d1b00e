/* Moves that change the order in which the units serve the steps. */
#include <math.h>

#include "placing.h"

#define LONGEST_SHIFT 4 /* slots for each machine */

/* A step goes before the one that holds its unit, or that one goes behind it. */
int pa_pass_blocker(pa_move_drawer *self)
{
    const pa_trial *trial = self->trial;
    int width = trial->window.last - trial->window.first, draws;
    for (draws = PA_FOCUS_DRAWS; draws > 0; draws--) {
        int step = trial->layout->step_at[trial->window.first + pa_below(self->search, width)];
        int blocker = trial->layout->crew->stints[step].blocker, moved, side;
        if (blocker < 0 || !pa_is_movable(self, blocker) ||
            (trial->pulls[step].flow == 0 && draws > 1))
            continue;
        side = pa_happens(self, 0.5) ? -1 : 1;
        moved = side < 0 ? step : blocker;
        return pa_aim_shop_move(self, moved, pa_draw_mode(self, moved, 1 - PA_REROUTED_SHARE),
                                pa_node_of(self, side < 0 ? blocker : step)->slot + 0.5 * side);
    }
    return 0;
}

/* Even a move that passes no step of its own machine changes who is served first. */
int pa_shift_in_sequence(pa_move_drawer *self)
{
    const pa_trial *trial = self->trial;
    int slot =
        trial->window.first + pa_below(self->search, trial->window.last - trial->window.first);
    int step = trial->layout->step_at[slot];
    double most = LONGEST_SHIFT * (trial->layout->shop->machine_count + 1.0);
    double reach = floor(pa_between(self->search, 1, most)) + 0.5;
    return pa_aim_shop_move(self, step, pa_draw_mode(self, step, 1 - PA_REROUTED_SHARE),
                            slot + self->side * reach);
}
