/* First plans, in O(n log n): whenever a machine is free, it takes the most urgent step that is
 * ready. For a sum, urgency is the apparent tardiness cost with set-ups (Vepsalainen and Morton;
 * Lee, Bhaskaran and Pinedo). For the worst lateness and the makespan it is the least slack. */
#ifndef PA_DISPATCHING_H
#define PA_DISPATCHING_H

#include "../../search/search.h"
#include "../../util/heap.h"
#include "../timing/step.h"
#include "allotment.h"

typedef struct {
    double look_ahead; /* in mean times: the slack that counts as much as a factor e in worth */
    double patience;   /* the same for a changeover, in mean changeovers */
    double queueing;   /* the time that later steps will wait, for each unit of their work */
    double foresight;  /* how much of the later steps' work counts against a step's worth */
    double thrift;     /* how much a machine's time counts against a step's early end */
    double brevity;    /* in the least slack, how much sooner a short step goes */
    /* With needs: */
    double leniency; /* in mean times, that are added to the mean changeover */
    double calm;     /* the wait for a unit that counts as a factor e, in mean times */
    double haste;    /* from 1 on, no step waits for a busy machine, which would idle its units */
    const double *starts; /* by step, or NULL. With them, a step's slack is the time until that */
} pa_dispatch_rule;

/* A machine's ready steps, as modes. The order within each heap does not change with time. */
typedef struct {
    pa_heap slack, overdue;
    pa_heap pinned; /* its modes with a fixed start, ready or not, by that */
    int is_called;  /* it is in the heap of free machines */
} pa_waiting;

typedef struct {
    pa_layout *layout;
    pa_dispatch_rule rule;
    pa_waiting *waiting;
    pa_heap arrivals, free_machines; /* by time */
    int *blockers;                   /* of each step: its links not yet done, or -1 once it is */
    double *deadline, *later_work, *weight;
    double *worth, *latest; /* of each mode: log(weight / time), and its start in working time */
    pa_allotment allotment; /* with material, each of whose uses blocks its step until covered */
    int placed;
    double work;
} pa_shop_dispatcher;

/* May leave the pool failed. */
void pa_shop_dispatcher_init(pa_shop_dispatcher *dispatcher, pa_pool *pool, pa_layout *layout);

/* One that does fairly well everywhere, and one at random. */
pa_dispatch_rule pa_usual_rule(void);
pa_dispatch_rule pa_draw_rule(pyaco_search *search, const pyaco_shop *shop);
pa_dispatch_rule pa_vary_rule(pyaco_search *search, const pyaco_shop *shop, pa_dispatch_rule rule);

/* Fills the layout, and returns the work that it took. */
double pa_dispatch_shop(pa_shop_dispatcher *dispatcher, pa_dispatch_rule rule);

#endif
