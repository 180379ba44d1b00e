/* Drawing exchanges that have a fair chance: short runs, mostly nearby, whole runs of one
 * family, and those that put a job after one from which its changeover is short. */
#ifndef PA_EXCHANGES_H
#define PA_EXCHANGES_H

#include "timeline.h"

#define PA_FOLLOWERS 6
#define PA_REACHES 256

typedef struct {
    pa_timeline *line;
    int (*followers)[PA_FOLLOWERS]; /* for each job; NULL without changeovers */
    int reaches[PA_REACHES];        /* distances, evenly spread on a log scale */
    int focus;                      /* a position near which to draw, or 0 */
    double long_share;              /* of the exchanges, that move a long job */
    double chance;                  /* what is left of the last random number */
} pa_drawer;

/* May leave the pool failed. */
void pa_drawer_init(pa_drawer *drawer, pa_timeline *line);

/* Finds good followers anew, for the job at this position. */
void pa_drawer_survey(pa_drawer *drawer, int position);

/* False if the draw gave no exchange. */
int pa_draw_exchange(pa_drawer *drawer, pa_exchange *exchange);

/* Uniform on 0 .. count - 1, from what is left of the last draw's random number. */
int pa_drawer_below(pa_drawer *drawer, int count);

#endif
