/* A shop that has been checked, with its links and modes indexed by step. */
#ifndef PA_SHOP_H
#define PA_SHOP_H

#include <math.h>

#include "../tuning.h"
#include "lots.h"
#include "materials.h"
#include "needs.h"

typedef struct {
    double time;
    const double *changeovers; /* from its family, by family */
    const pa_calendar *calendar;
    int step, machine, family;
} pa_mode;

typedef struct {
    int step;
    int link; /* its place among the shop's */
    double wait;
} pa_neighbour;

/* Those of step s are steps[first[s]] .. steps[first[s + 1] - 1]. */
typedef struct {
    int *first;
    pa_neighbour *steps;
} pa_neighbours;

#define PA_EACH(link, neighbours, step)                        \
    for (link = (neighbours).steps + (neighbours).first[step]; \
         link < (neighbours).steps + (neighbours).first[(step) + 1]; link++)

/* For the makespan, every order is due at 0 in clock time. */
typedef struct {
    int last_step;
    const pa_calendar *calendar;
    double due, weight;
} pa_order;

typedef struct {
    pa_mode start; /* what it is set up for, as if a step had just ended */
    double busy_until;
} pa_machine;

struct pyaco_shop {
    pa_pool pool;
    pyaco_objective objective;
    int step_count, mode_count, order_count, machine_count, front_count;
    double *release;
    pa_mode *modes;
    int *first_mode; /* of each step, and one more */
    pa_neighbours before, after;
    pa_order *orders;
    int *ends_order;  /* for each step, the order that it ends, or -1 */
    int *owner;       /* for each step, an order that it leads to */
    int *topological; /* the steps, with those of the front first and in its order */
    int *front;
    pa_machine *machines;
    pa_needs *needs;         /* or NULL */
    pa_lots *lots;           /* or NULL. A shop with these has needs too, though perhaps no units */
    pa_materials *materials; /* likewise */
    int has_calendars, has_changeovers, has_whole_weights;
    double total_time; /* of all steps, each on its fastest machine */
    /* A step at a vendor has a machine to itself, and says nothing of the shop's queues. So these
     * two count only the machines that several steps could use, and their steps. Neither is
     * below 1. */
    int shared_machines;
    double mean_time;
    double mean_changeover; /* between two steps that a machine could do */
    double mean_weight;     /* above 0 */
};

/* Whether the first aim is the greatest of the orders' lateness, and not a sum. */
#define PA_IS_MINIMAX(shop) \
    ((shop)->objective == PYACO_LATENESS || (shop)->objective == PYACO_MAKESPAN)

/* How many times longer than usual its work takes, where each step chooses among many units. It
 * only decides how soon pyaco_advance returns. */
#define PA_SLOWNESS(shop) ((shop)->needs ? 1 + (shop)->needs->breadth / USUAL_BREADTH : 1)

#define PA_HAS_LOADS(shop) ((shop)->lots && (shop)->lots->has_loads)
#define PA_HAS_LONGEST_WAITS(shop) ((shop)->lots && (shop)->lots->has_longest_waits)
#define PA_HOLDS_BACK(shop) ((shop)->lots && (shop)->lots->holds_back)
#define PA_MAY_OVERLAP(shop) ((shop)->lots && (shop)->lots->may_overlap)

/* Whether a link has a longest wait. Steps that such links tie together are a block. */
#define PA_IS_TIE(shop, neighbour) \
    ((shop)->lots && (shop)->lots->links[(neighbour)->link].longest_wait < HUGE_VAL)

/* Whether a longest wait ties a step to one before it. */
int pa_is_tied(const pyaco_shop *shop, int step);

/* On the fastest of its machines. */
double pa_least_time(const pyaco_shop *shop, int step);

/* The mode that does a step on a machine, or -1. */
int pa_mode_on(const pyaco_shop *shop, int step, int machine);

/* Whether the first `count` modes can start a sequence. */
pyaco_error pa_check_modes(const pyaco_shop *shop, const int *sequence, int count);

#endif
