/* Forming loads while a sequence is timed, after Knopp, Dauzere-Peres and Yugma (2017). */
#include "attempt.h"

#define FULL (1 + 1e-9) /* so that ten tenths fit */

int pa_suits_load(const pa_attempt *self, const pa_load *load)
{
    return load->kind >= 0 && load->filled + self->lot->fill <= FULL &&
           load->kind == pa_kind_of_load(self) && self->setup <= load->setup &&
           pa_count_loads(self) == 1;
}

static void borrow_units(pa_attempt *self, const pa_load *load)
{
    const pa_hold *hold = PA_HOLDS_OF(self->crew, load->leader);
    const pa_hold *end = hold + self->crew->stints[load->leader].held;
    for (; hold < end; hold++)
        if (hold->is_shared && (hold->during != PYACO_DURING_SETUP || load->setup > 0))
            self->holds[self->borrowed++] = *hold;
}

/* One that needs other units than the load's first step might come to hold more than any step. */
static int has_room_for_units(const pa_attempt *self)
{
    const pyaco_shop *shop = self->layout->shop;
    const pyaco_demand *demand = shop->needs->demands + (self->mode - shop->modes);
    int held = self->borrowed, k;
    for (k = demand->first_need; k < demand->first_need + demand->needs; k++)
        held += shop->lots->is_shared[k] ? 0 : shop->needs->needs[k].count;
    return held <= shop->needs->most_held;
}

/* Times it as if it led the load. Its own units must then give it the load's times. */
static int keeps_pace(pa_attempt *self, const pa_load *load, double end)
{
    borrow_units(self, load);
    if (!has_room_for_units(self))
        return 0;
    self->free = self->ready = load->start;
    self->setup = load->setup;
    self->delay.run_start = load->run_start;
    self->delay.load_time = load->time;
    pa_staff_and_time(self);
    return self->stint.phases.start == load->start &&
           self->stint.phases.run_start == load->run_start && self->end == end;
}

static void take_times(pa_attempt *self, const pa_load *load, double end)
{
    pyaco_phases *phases = &self->stint.phases;
    phases->changeover_start = phases->start = load->start;
    phases->run_start = self->setup_end = load->run_start;
    phases->work = load->setup + load->time;
    self->stint.held = 0;
    self->end = end;
}

int pa_join_load(pa_attempt *self, int previous)
{
    const pa_load *load = &self->crew->passages[previous].load;
    double end = self->free;
    if (!pa_suits_load(self, load) || self->ready > load->start ||
        self->delay.run_start > load->run_start || self->run > load->time)
        return 0;
    if (self->crew->needs->demands[self->mode - self->layout->shop->modes].needs > 0) {
        pa_attempt trial = *self;
        trial.changeover = 0;
        trial.is_joining = 1;
        if (!keeps_pace(&trial, load, end))
            return 0;
        *self = trial;
    } else {
        take_times(self, load, end);
    }
    self->changeover = 0;
    self->stint.blocker = -1;
    self->load = *load;
    self->load.filled += self->lot->fill;
    return 1;
}
