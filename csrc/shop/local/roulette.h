/* Which kind of move, or of run, to draw. Each kind gets a share of the work that grows with what
 * it has lately gained for its work, as the operators of an adaptive large neighbourhood search do.
 */
#ifndef PA_ROULETTE_H
#define PA_ROULETTE_H

#include "../../search/search.h"

#define PA_MOST_KINDS 70
#define PA_POCKETS 1024

typedef struct {
    double draws, work, gain; /* lately */
    int is_possible;
} pa_kind;

typedef struct {
    pa_kind kinds[PA_MOST_KINDS];
    unsigned char pockets[PA_POCKETS]; /* each with a kind */
    int period, draws_left;            /* between sharings, and until the next */
    double greed; /* the power of its gain that a kind's share of the work follows */
} pa_roulette;

/* Once the kinds that are possible are marked. */
void pa_roulette_init(pa_roulette *roulette, int period, double greed);

int pa_spin(pa_roulette *roulette, pyaco_search *search);
void pa_reward(pa_roulette *roulette, int kind, double work, double gain);

#endif
