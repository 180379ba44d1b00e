/* A sequence under local search, with a cost that is no plateau as Lmax is.
 *
 * Each due time plus a target is a deadline. A job that would miss its deadline is taken to go
 * back in time and meet it, and that "time warp" (Vidal et al., 2013) is the cost. No warp
 * means an Lmax within the target. Waiting and warping both cut off the effect of a change, so
 * most changes are evaluated from a few jobs. All times are in ticks. */
#ifndef PA_TIMELINE_H
#define PA_TIMELINE_H

#include "../model/bracket.h"

typedef struct {
    double release, last_start, processing;
    const double *changeovers; /* from this job, by family */
    double end, warp;
    double safe_start; /* up to which neither it nor a later job would warp more */
    double due;        /* its own, not tightened */
    int family, job;
} pa_stop;

/* Two runs of positions change places. What lies between them, from first_end to second, stays. */
typedef struct {
    int first, first_end, second, second_end;
} pa_exchange;

typedef struct {
    pa_bracket *bracket;
    int count;
    pa_stop *stops; /* the start of time, and then the positions 1 .. count */
    pa_stop *spare;
    int *position_of;
    double *busy_until, *warp_until; /* sums over the positions up to each */
    double *no_changeovers, *due;

    /* The cost is the warp, plus these weights times the total changeover and the lateness. */
    double changeover_weight, lateness_weight;
    pyaco_goal goal; /* which measure of lateness, if any */
    double scale;    /* the mean time of a job */

    int warped;      /* jobs */
    double lateness; /* the goal's own value */
    long looked_at;  /* jobs, since the caller last reset it */
} pa_timeline;

/* May leave the pool failed. */
void pa_timeline_init(pa_timeline *line, pa_bracket *bracket);

/* The target must be no less than the bracket's bound. */
void pa_timeline_load(pa_timeline *line, const int *sequence, double target);
void pa_timeline_read(const pa_timeline *line, int *sequence);

/* Makes the exchange if it keeps the precedences and adds at most `limit` to the cost. */
int pa_timeline_try(pa_timeline *line, const pa_exchange *exchange, double limit);

#endif
