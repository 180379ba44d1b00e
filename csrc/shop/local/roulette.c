/* Sharing out the draws among the kinds of move. */
#include "roulette.h"

#include "../tuning.h"

#include <math.h>

static void share_out(pa_roulette *self)
{
    double chances[PA_MOST_KINDS], total = 0, gain = 0, work = 0, reach;
    int kind, pocket;
    for (kind = 0; kind < PA_MOST_KINDS; kind++) {
        gain += self->kinds[kind].gain;
        work += self->kinds[kind].work;
    }
    for (kind = 0; kind < PA_MOST_KINDS; kind++) {
        pa_kind *its = self->kinds + kind;
        double yield = gain > 0 ? its->gain / (its->work + 1) * work / gain : 1;
        total += chances[kind] = its->is_possible ? pow(yield + LEAST_GAIN, self->greed) *
                                                        (its->draws + 1) / (its->work + 1)
                                                  : 0;
        its->draws *= MEMORY;
        its->work *= MEMORY;
        its->gain *= MEMORY;
    }
    for (pocket = kind = 0, reach = chances[0]; pocket < PA_POCKETS; pocket++) {
        while (reach < total * (pocket + 0.5) / PA_POCKETS)
            reach += chances[++kind];
        self->pockets[pocket] = (unsigned char)kind;
    }
    self->draws_left = self->period;
}

void pa_roulette_init(pa_roulette *self, int period, double greed)
{
    self->greed = greed;
    self->period = period;
    share_out(self);
}

int pa_spin(pa_roulette *self, pyaco_search *search)
{
    if (--self->draws_left < 0)
        share_out(self);
    return self->pockets[pa_below(search, PA_POCKETS)];
}

void pa_reward(pa_roulette *self, int kind, double work, double gain)
{
    self->kinds[kind].draws++;
    self->kinds[kind].work += work;
    self->kinds[kind].gain += gain;
}
