/* The units of a shop with needs. Units serve steps in the order of the slots, and each need
 * takes the units that end its step soonest. So steps must be timed slot by slot. */
#ifndef PA_CREW_H
#define PA_CREW_H

#include "../model/joint_hours.h"
#include "layout.h"
#include "ledger.h"

typedef struct {
    int unit;
    short during;
    short is_shared; /* by all the steps of a load */
    double until;
} pa_hold;

/* What a step's node does not say. */
typedef struct {
    pyaco_phases phases;
    double ready;   /* when its piece and its material are there */
    double extra;   /* what its units add to its run */
    double penalty; /* for missing its fixed start, or for waiting too long */
    int held;       /* how many units */
    int blocker;    /* the step that it waited for through a unit, or -1 */
} pa_stint;

typedef struct {
    double free;
    int last; /* the step that it served, or -1 */
} pa_roster;

/* The load that a step is in, or the last of its loads. */
typedef struct {
    double start, run_start, setup, time;
    double filled; /* its share of the room, up to and with this step */
    int kind;      /* or -1 if it is no load */
    int leader;    /* its first step */
} pa_load;

/* What later steps ask of a step. */
typedef struct {
    double start, run_start; /* at the earliest */
    double load_time;        /* at least */
} pa_delay;

/* What the rules for lots add to a stint. See holding_back.h for all but the load. */
typedef struct {
    pa_load load;
    pa_delay delay, settled_delay;
    double allowed_excess; /* over the longest waits before it, which holds nothing back */
    int is_awaited;        /* by the load before it */
    int reach;             /* the first slot that was timed again for its sake */
} pa_passage;

/* A step's times before a trial changed them. */
typedef struct {
    int step;
    double end, worked, changeover;
    pa_stint stint;
    pa_passage passage;
} pa_memo;

typedef struct {
    pa_memo *memos;
    pa_hold *holds; /* `most_held` for each memo */
    char *has_memo; /* by step */
    int count;
} pa_journal;

struct pa_crew {
    const pa_needs *needs;
    pa_stint *stints;       /* by step */
    pa_hold *holds;         /* `most_held` for each step */
    pa_roster *roster;      /* by unit, after the last step that was timed */
    pa_roster *after_front; /* the same */
    pa_roster *checkpoints; /* the same after each `stride` slots more, */
    int stride, known;      /* of which so many are up to date */
    int *sequence;          /* scratch */
    pa_passage *passages;   /* by node, or NULL without lots */
    pa_ledger *ledger;      /* or NULL. It stands at the same slot as the roster */
    pa_journal *journal;    /* while a trial keeps one, and else NULL */
    double timings;         /* of steps, for those who count their work */
    double penalty;         /* the least for a missed fixed start: more than any plan's value */
};

#define PA_HOLDS_OF(crew, step) ((crew)->holds + (size_t)(step) * (size_t)(crew)->needs->most_held)

/* Returns NULL if the pool has failed. */
pa_crew *pa_crew_new(pa_pool *pool, const pyaco_shop *shop);

void pa_copy_roster(const pa_crew *crew, pa_roster *to, const pa_roster *from);

/* After the steps from a slot on have been timed anew. */
void pa_forget_rosters(pa_layout *layout, int slot);

/* Brings the roster to where it stood before a slot. Returns how many entries that took. */
int pa_rewind_roster(pa_layout *layout, int slot);

/* Enters in a roster the units that a step holds. */
static PA_INLINE void pa_enter_holds(const pa_crew *crew, pa_roster *roster, int step)
{
    const pa_hold *hold = PA_HOLDS_OF(crew, step), *end = hold + crew->stints[step].held;
    for (; hold < end; hold++) {
        roster[hold->unit].free = PA_MAX(roster[hold->unit].free, hold->until);
        roster[hold->unit].last = step;
    }
}

/* What it costs to be so much later than a rule allows. */
static PA_INLINE double pa_penalty_for(const pa_layout *layout, double excess)
{
    return excess > 0 ? layout->crew->penalty * (1 + excess / layout->shop->mean_time) : 0;
}

/* The hours in which a step that has been timed runs. One that never pauses has all time. */
void pa_run_hours(const pa_layout *layout, int step, pa_joint_hours *hours);

/* Before which a mode cannot have its units, after a changeover of that length. */
double pa_crew_free(const pa_crew *crew, int mode, double changeover);

#endif
