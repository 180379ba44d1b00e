/* The search of a shop. Each iteration is a round of counted work, after which a team confers.
 *
 * It opens with a few first plans, lessens the first aim, and then polishes the second. The first
 * member of a team also works on the bound. Lessening is a memetic algorithm: brief runs of a local
 * search, first from dispatched or priced plans, and then from offspring of the best so far. A shop
 * that is too large for that gets one long cooling instead, which the whole team shares, tile by
 * tile. */
#ifndef PA_PLANNER_H
#define PA_PLANNER_H

#include "../local/annealing.h"
#include "../bounds/bounds.h"
#include "../bounds/lagrangian.h"
#include "../lines/iterated_greedy.h"
#include "../lines/list_annealing.h"
#include "../local/consensus.h"
#include "../local/dispatching.h"
#include "../local/swaps.h"
#include "../local/tabu.h"
#include "../pricing/pricing.h"
#include "offspring.h"

typedef enum { PA_OPENING, PA_LESSENING, PA_POLISHING } pa_phase;

/* What the work on the bound has come to. */
typedef enum { PA_REFUTING, PA_RELAXING, PA_BOUNDED } pa_bounding;

/* A relaxed tabu search leaves the needs out. Its run then goes on as an annealing that heeds them.
 */
typedef enum { PA_BY_ANNEALING, PA_BY_TABU, PA_BY_RELAXED_TABU, PA_BY_SWAPS } pa_local_search;

typedef struct {
    int is_on;
    pa_local_search by;
    int kind;        /* for the roulette, or -1 if it was not bred */
    double patience; /* how many times as long as a brief run it is */
    double begin;
    double cooling_begin, length; /* in work; the last cooling has a length of HUGE_VAL */
    double heat;                  /* at which the cooling starts */
    long stalled;                 /* moves without a gain */
    double cost;                  /* of a tiled cooling, when the round began */
    pa_score score;               /* of its best, */
    int *sequence;                /* which is this */
} pa_run;

/* The search for a dispatching rule's settings. */
typedef struct {
    pa_dispatch_rule rule; /* the best so far, */
    pa_score score;        /* with this */
    int tries;
    double work; /* that they took */
} pa_tuning;

/* The opening's coolings of a list of whole orders. The long one follows only if the trial
 * comes near the best plan.
 */
typedef enum { PA_UNTRIED, PA_TRIAL_COOLING, PA_LONG_COOLING, PA_LISTED } pa_listing_phase;

typedef struct {
    pa_list_annealer annealer;
    pa_listing_phase phase;
    double begin; /* of the cooling in hand, in work */
    double rival; /* the first aim of the best plan before the trial, */
    double value; /* and of the best from any list of the team */
} pa_listing;

typedef struct {
    pyaco_search search;
    const pyaco_shop *shop;
    pyaco_shop_options options;
    pa_score score; /* of the best */

    pa_layout layout;
    pa_shop_dispatcher dispatcher;
    pa_shop_annealer annealer;
    pa_layout relaxed; /* for the tabu search of a shop with needs */
    pa_shop_tabu tabu;
    pa_swapper swapper;
    pa_consensus consensus;
    pa_greedy greedy;
    int is_line;
    pa_listing listing;
    pa_pricing pricing; /* set up when the opening comes to it */
    pa_elites elites;
    pa_breeder breeder;
    pa_roulette roulette; /* of the kinds of run */
    pa_bounds bounds;
    pa_lagrangian lagrangian;
    pa_bounding bounding;
    double bounding_work;

    pa_tuning unpriced, priced;  /* the rules that go by their own urgency, and by the pricing */
    double target, target_value; /* that has given the best consensus so far, and its value */
    int targets;                 /* that were tried */

    pa_phase phase;
    double budget, spent; /* in work */
    double phase_begin, round_begin, round_length;
    int is_hurried; /* the first aim is proved, so the polishing is brief */
    pa_run run;
    long runs;
    double breeding_begin; /* when the first run had ended */
    int tiles, tile;       /* of a tiled cooling, and the one in hand or -1 */
} pa_planner;

/* The budget that an effort gives a shop. */
double pa_work_for(const pyaco_shop *shop, double effort);

void pa_planner_spend(pa_planner *planner, double work);

/* Keeps the layout's plan if it is the best. Its times must be true. Returns its score. */
pa_score pa_planner_offer(pa_planner *planner);

/* When the phase in hand ends, in work. */
double pa_phase_end(const pa_planner *planner);

/* A smaller shop does as well by tabu search alone. */
#define PA_LEAST_FOR_CONSENSUS 1000
#define PA_SUITS_CONSENSUS(shop)                                                              \
    (PA_SUITS_TABU(shop) && !(shop)->needs && (shop)->step_count >= PA_LEAST_FOR_CONSENSUS && \
     (shop)->step_count > (shop)->order_count)

/* Goes on making first plans, until there are enough. */
void pa_opening_step(pa_planner *planner);
int pa_has_opened(const pa_planner *planner);

/* Offers the layout's plan, and keeps the rule that gave it if it is the tuning's best. */
void pa_keep_better_rule(pa_planner *planner, pa_tuning *tuning, pa_dispatch_rule rule);

/* Dispatches by a rule, and does the same. */
void pa_try_rule(pa_planner *planner, pa_tuning *tuning, pa_dispatch_rule rule);

/* Dispatches by a rule near the tuning's best, and does the same. */
void pa_try_variant(pa_planner *planner, pa_tuning *tuning);

/* The pricing's part of the opening: it begins once, and then ripens for so many rounds. */
#define PA_PRICING_ROUNDS 110
int pa_suits_pricing(const pa_planner *planner);
void pa_begin_pricing(pa_planner *planner);
void pa_ripen_prices(pa_planner *planner);

/* Whether the pricing has given a better plan than any rule without it. */
int pa_does_pricing_pay(const pa_planner *planner);

/* Fills the layout with a new plan from one more round of it. */
void pa_plan_by_prices(pa_planner *planner, double ripeness);

/* A piece of the listing's work. It passes over a shop that is no line. */
void pa_listing_step(pa_planner *planner);

/* Whether the bound may have more work now, and a piece of that work. */
int pa_is_time_for_bound(const pa_planner *planner);
void pa_raise_bound(pa_planner *planner);

/* Once, before any run. */
void pa_prepare_runs(pa_planner *planner);

void pa_start_run(pa_planner *planner);
void pa_staff_run(pa_planner *planner); /* after its relaxed tabu search */
void pa_end_run(pa_planner *planner);

/* Goes on with the run in hand, or starts the next. */
void pa_run_step(pa_planner *planner);

/* Whether the run in hand is a tiled cooling. */
#define PA_IS_TILED(planner) \
    ((planner)->run.is_on && (planner)->run.by == PA_BY_ANNEALING && (planner)->tiles > 1)

/* After a round of a tiled cooling: puts the members' tiles together for all of them. */
void pa_join_tiles(pa_planner *const *team, int members);

#endif
