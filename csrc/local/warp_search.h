/* Simulated annealing on a timeline, one cooling after another.
 *
 * Without a goal it aims just under the best Lmax, and aims lower each time that the warp is
 * gone. With one it holds the best Lmax, and lessens the goal. */
#ifndef PA_WARP_SEARCH_H
#define PA_WARP_SEARCH_H

#include "exchanges.h"

#define PA_THRESHOLDS 64

typedef struct {
    double length;           /* in work */
    double hottest, coldest; /* in ticks */
    double leap;             /* how far under the aim its target is, while it is warm */
    double warm_share;       /* of its length */
    double focus;            /* the share of exchanges that are drawn near a warped job */
    double long_share;       /* the share that move a long job */
    double changeover_weight, lateness_weight;
} pa_cooling;

typedef struct {
    pa_timeline line;
    pa_drawer drawer;
    double thresholds[PA_THRESHOLDS]; /* quantiles of the exponential distribution */
    int *sequence;                    /* scratch */
    double upper;                     /* the bracket's, when the timeline was loaded */
    double least_lateness;            /* the goal's value for the best sequence */

    pa_cooling cooling;
    double spent; /* on it */
    int surveyed; /* the last position whose followers were found */
    int knows_followers;
    unsigned batches;
} pa_annealer;

/* May leave the pool failed. */
void pa_annealer_init(pa_annealer *annealer, pa_bracket *bracket, pyaco_goal goal);

/* No one setting suits all instances, so each cooling draws its own. */
pa_cooling pa_draw_cooling(const pa_annealer *annealer, double length);

/* For Lmax with changeovers, where there is time for a long one. */
pa_cooling pa_draw_patient_cooling(const pa_annealer *annealer, double length);

void pa_annealer_start(pa_annealer *annealer, const int *sequence, const pa_cooling *cooling);

/* Tries a few exchanges. False once the cooling is over. */
int pa_annealer_step(pa_annealer *annealer);

#endif
