/* A step that is being timed on the general path, and the parts of that path. */
#ifndef PA_ATTEMPT_H
#define PA_ATTEMPT_H

#include "crew.h"

typedef struct {
    const pa_layout *layout;
    const pa_crew *crew;
    const pa_mode *mode;
    const pyaco_lot_mode *lot; /* NULL in a shop without lots */
    double free, ready;        /* when its machine is, and when its piece is */
    double changeover, setup, run;
    double extra; /* what its units add to its run */
    pa_hold *holds;
    int is_joining; /* a load, */
    int borrowed;   /* whose shared units are so many of its first holds */
    pa_stint stint;
    double setup_end, end;
    /* With lots: */
    pa_delay delay;
    pa_load load;
    int takes_batches; /* a step before it sends ahead */
} pa_attempt;

/* send_ahead.c */

/* Sets `ready` to when all that it waits for has sent a first batch, or else the whole lot. */
void pa_await_lots(pa_attempt *attempt);

/* The earliest start, from `from` on, of a run in these hours that never lacks a batch. */
double pa_start_for_batches(const pa_attempt *attempt, const pa_joint_hours *hours, double from);

/* lot_runs.c */

/* The loads that its run takes. Off a machine with loads, that is 1. */
double pa_count_loads(const pa_attempt *attempt);

/* Running loads are of kinds of their own, so that nothing else gets into them. */
int pa_kind_of_load(const pa_attempt *attempt);

/* Times the run from `from` on, in the hours of its machine and its units. */
void pa_time_lot_run(pa_attempt *attempt, const pa_joint_hours *hours, double from);

/* phases.c */

/* Takes units for its needs, and times its phases. */
void pa_staff_and_time(pa_attempt *attempt);

/* Times its phases with the units that it holds. */
void pa_time_phases(pa_attempt *attempt);

/* loads.c */

/* Whether it is of a load's kind, and there is room for it. */
int pa_suits_load(const pa_attempt *attempt, const pa_load *load);

/* Times it as a part of the load of the node `previous`, if it can be one. */
int pa_join_load(pa_attempt *attempt, int previous);

/* step.c */

/* Fills in what is known before any timing, for a mode that follows the node `previous`. */
void pa_open_attempt(pa_attempt *attempt, const pa_layout *layout, int mode, int previous);

#endif
