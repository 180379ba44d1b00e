/* Trying a move on a layout. Only the steps whose times change are timed again, in slot order, and
 * a trial ends as soon as an estimate shows that the move will not be taken.
 *
 * The estimate uses each step's flow: what the cost gains for each tick by which the step ends
 * later, through the orders whose critical paths pass through it. */
#ifndef PA_TRIAL_H
#define PA_TRIAL_H

#include "../../util/bitset.h"
#include "../timing/holding_back.h"

#define PA_MOST_PLACEMENTS 48

/* One cost stands for every objective and aim. An order costs `excess` for each tick of lateness
 * beyond the target. If it is late, it also costs its weight times: `count`, `slope` for each tick,
 * and `ramp` for each of the first `reach` ticks. */
typedef struct {
    double target, excess;
    double count, slope, ramp, reach;
    double changeover; /* the cost of each tick of it */
} pa_cost;

/* A step goes to a mode and to a place between two slots: 6.5 is between 6 and 7. */
typedef struct {
    int step, mode;
    double place;
    int ahead, old_mode, old_slot, old_next, old_cause; /* the trial's own */
} pa_placement;

typedef struct {
    pa_placement placements[PA_MOST_PLACEMENTS];
    int count;
} pa_shop_move;

typedef struct {
    double flow;
    int cause;  /* the node whose end sets its start, or -1 */
    int waiter; /* of the steps that wait for its units, the one with the most flow; or `nobody` */
} pa_pull;

typedef struct {
    pa_node *node;
    double end, worked, changeover, cost;
} pa_undo;

/* Moves stay in the slots from `first` to before `last`. From `horizon` on nothing is timed: the
 * flows stand for what happens there. */
typedef struct {
    int first, last, horizon;
} pa_window;

typedef struct {
    pa_layout *layout;
    pa_cost cost;
    pa_window window;
    pa_pull *pulls;  /* by node */
    double *costs;   /* by order */
    pa_word *marks;  /* the slots that are still to be timed */
    double *credits; /* by slot: the part of the estimate that waits there */
    pa_undo *undos;
    int *steps;           /* scratch */
    pa_stint *old_stints; /* with a crew: for each undo, */
    pa_hold *old_holds;
    pa_roster *old_roster; /* and as it was before the move, at the slot that is being timed */
    pa_load *old_loads;    /* with lots: for each undo */
    pa_journal journal;    /* if a step's times may depend on more than its neighbours' */
    double work;
    int was_kept; /* the last move that was tried */
} pa_trial;

/* May leave the pool failed. */
void pa_trial_init(pa_trial *trial, pa_pool *pool, pa_layout *layout);

/* Finds the costs and the flows in the slots from `first` to before `last`, and returns the cost.
 */
double pa_trial_survey(pa_trial *trial, int first, int last);

/* The first node on a machine from a slot on, or the machine's own if there is none. */
int pa_node_ahead(pa_trial *trial, int machine, int slot);

/* Makes the move if it raises the cost by no more than `allowance`. Returns the change, or else 0.
 */
double pa_try_move(pa_trial *trial, pa_shop_move *move, double allowance);

#endif
