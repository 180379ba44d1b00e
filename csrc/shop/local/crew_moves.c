/* A move that changes the order in which the units serve the steps. */
#include <math.h>

#include "placing.h"

/* Even a move that passes no step of its own machine changes who is served first. */
int pa_shift_in_sequence(pa_move_drawer *self)
{
    const pa_trial *trial = self->trial;
    int slot =
        trial->window.first + pa_below(self->search, trial->window.last - trial->window.first);
    int step = trial->layout->step_at[slot];
    double most = LONGEST_SHIFT * (trial->layout->shop->shared_machines + 1.0);
    double reach = floor(pa_between(self->search, 1, most)) + 0.5;
    return pa_aim_shop_move(self, step, pa_draw_mode(self, step, 1 - PA_REROUTED_SHARE),
                            slot + self->side * reach);
}
