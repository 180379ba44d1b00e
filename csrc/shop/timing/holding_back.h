/* The two rules by which a step makes an earlier one start later: a longest wait, and a load that
 * waits for it.
 *
 * The earlier step gets a delay, and all from its slot on is timed again, until no step asks for
 * more. Some sequences can never keep a wait, as when holding one step back pushes the other away.
 * The newest step then asks for less, and pays the penalty. */
#ifndef PA_HOLDING_BACK_H
#define PA_HOLDING_BACK_H

#include "step.h"

/* Times the step in a slot, after all those before it, of which it may hold some back. */
void pa_time_and_hold_back(pa_layout *layout, int slot);

static PA_INLINE void pa_time_slot(pa_layout *layout, int slot)
{
    if (layout->crew && PA_HOLDS_BACK(layout->shop))
        pa_time_and_hold_back(layout, slot);
    else
        pa_time_step(layout, layout->step_at[slot]);
}

/* The last slot, up to `slot`, before which no step is held back by one from there to `horizon`. */
int pa_first_entangled(const pa_layout *layout, int slot, int horizon);

#endif
