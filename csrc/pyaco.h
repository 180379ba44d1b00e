/* pyaco: sequence jobs with release times on one machine to minimise the
 * maximum lateness, and plan whole shops. ISO C90, no global state, no I/O.
 *
 * Every search has one shape: create it, advance it until its state is no
 * longer PYACO_RUNNING or you have had enough, read the best, free it.
 * A sequence is a permutation of 0 .. count - 1. */
#ifndef PYACO_H
#define PYACO_H

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { PYACO_OK, PYACO_INVALID, PYACO_NO_MEMORY } pyaco_error;

/* Processing and release times are not negative, and the horizon (latest
 * release + total processing + the span of the due times and 0) is below 2^53. */
typedef struct {
    int count;
    const double *processing, *release, *due;
} pyaco_jobs;

/* The caller's generator: next(state) is uniform on [0, 1). */
typedef struct {
    double (*next)(void *state);
    void *state;
} pyaco_random;

/* Fills completion[k] for the k-th job of the sequence, unless it is NULL. */
pyaco_error pyaco_evaluate(const pyaco_jobs *jobs, const int *sequence, double *completion,
                           double *lmax);

/* The optimum if jobs could be interrupted. O(n log n). */
pyaco_error pyaco_lower_bound(const pyaco_jobs *jobs, double *bound);

/* How far apart two values of Lmax may be by rounding alone; 0 for whole numbers. */
double pyaco_tolerance(const pyaco_jobs *jobs);

/* ---- Running a search ---- */

typedef struct pyaco_search pyaco_search;

typedef enum {
    PYACO_RUNNING,
    PYACO_OPTIMAL,  /* the best sequence is proved optimal */
    PYACO_STALLED,  /* `stall` iterations in a row brought no improvement */
    PYACO_COMPLETED /* the method has nothing more to try */
} pyaco_state;

typedef struct {
    pyaco_state state;
    long iterations;
    double best, iteration_best, lower_bound;
} pyaco_progress;

/* Returns when an iteration ends or about `work` jobs have been looked at.
 * The result does not depend on `work`. After an error the search can only be
 * read and freed. */
pyaco_error pyaco_advance(pyaco_search *search, long work);

/* Both stay current, and valid until the search is freed. */
const pyaco_progress *pyaco_progress_of(const pyaco_search *search);
const int *pyaco_best_sequence(const pyaco_search *search);

void pyaco_free(pyaco_search *search);

/* ---- The methods ----
 * Each copies what it is given. `initial` may be NULL; if it is not, the best
 * sequence is never worse than it. On an error, *search is NULL. */

typedef struct {
    const double *priority; /* one a job; the least goes first */
    int released_only;      /* choose among released jobs, rather than sort them all */
} pyaco_rule_options;

pyaco_error pyaco_rule_create(const pyaco_jobs *jobs, const pyaco_rule_options *options,
                              const int *initial, pyaco_search **search);

typedef enum { PYACO_START_RANDOM, PYACO_START_LAST, PYACO_START_SELECTIVE } pyaco_start;

/* Equations 13, 14 and 15 of the thesis. */
typedef enum { PYACO_SEE_COMPLETION, PYACO_SEE_START, PYACO_SEE_LATENESS } pyaco_visibility;

typedef struct {
    int ants, candidates;
    double q0, rho_local, rho_global; /* in [0, 1]; a rho is the share kept */
    double alpha, beta, phi;          /* in [0, 1000] */
    pyaco_start start;
    pyaco_visibility visibility;
    int exclude_candidates;
    long stall;
} pyaco_aco_options;

pyaco_error pyaco_aco_create(const pyaco_jobs *jobs, const pyaco_aco_options *options,
                             const int *initial, pyaco_random random, pyaco_search **search);

/* Rules from the literature, in place of the thesis's. The first of each kind is the thesis's. */
typedef enum { PYACO_CHOICE_GREATEST, PYACO_CHOICE_ROULETTE } pyaco_choice;
typedef enum { PYACO_TRAIL_PAIRS, PYACO_TRAIL_POSITIONS, PYACO_TRAIL_SUMMATION } pyaco_trail;
typedef enum { PYACO_UPDATE_COLONY, PYACO_UPDATE_MAX_MIN } pyaco_update;

typedef struct {
    pyaco_choice choice;
    pyaco_trail trail;
    pyaco_update update;
    int local_search; /* each iteration's best sequence is improved before the update */
} pyaco_aco_rules;

/* With another choice, trail or update, the trail takes count x count doubles. */
pyaco_error pyaco_aco_create_with_rules(const pyaco_jobs *jobs, const pyaco_aco_options *options,
                                        const pyaco_aco_rules *rules, const int *initial,
                                        pyaco_random random, pyaco_search **search);

/* Between iterations: an ant's last sequence, and tau / tau0 for a pair of jobs. Where the trail
 * is not of pairs, `from` is a place in the sequence. */
pyaco_error pyaco_aco_ant(const pyaco_search *search, int ant, int *sequence);
pyaco_error pyaco_aco_trail(const pyaco_search *search, int from, int to, double *level);

/* The whole trail at once, as levels[from * count + to], and tau0. */
pyaco_error pyaco_aco_levels(const pyaco_search *search, double *levels, double *tau0);

/* Branch and bound, or with changeovers a dynamic programme. It ends only as PYACO_OPTIMAL, within
 * pyaco_tolerance. */
pyaco_error pyaco_exact_create(const pyaco_jobs *jobs, const int *initial, pyaco_search **search);

typedef struct {
    double temperature; /* at the start, in mean processing times */
    double cooling;     /* the share of it that an iteration keeps */
    long moves;         /* tried in an iteration */
    long stall;
} pyaco_annealing_options;

pyaco_error pyaco_annealing_create(const pyaco_jobs *jobs, const pyaco_annealing_options *options,
                                   const int *initial, pyaco_random random, pyaco_search **search);

typedef struct {
    int tenure;     /* a moved job rests for up to this many moves */
    int neighbours; /* the most moves compared before one is made */
    long moves;     /* made in an iteration */
    long stall;
} pyaco_tabu_options;

pyaco_error pyaco_tabu_create(const pyaco_jobs *jobs, const pyaco_tabu_options *options,
                              const int *initial, pyaco_random random, pyaco_search **search);

typedef struct {
    int population, elite;      /* 0 <= elite < population */
    double crossover, mutation; /* probabilities, for each child */
    long stall;
} pyaco_genetic_options;

pyaco_error pyaco_genetic_create(const pyaco_jobs *jobs, const pyaco_genetic_options *options,
                                 const int *initial, pyaco_random random, pyaco_search **search);

typedef struct {
    int ants;
    double q0, rho_local, rho_global;
    double trail_limit; /* the greatest tau / tau0; at 1 the trail has no effect */
    long moves;         /* of tabu search, on each ant's sequence; may be 0 */
    long stall;
} pyaco_hybrid_options;

pyaco_error pyaco_hybrid_create(const pyaco_jobs *jobs, const pyaco_hybrid_options *options,
                                const int *initial, pyaco_random random, pyaco_search **search);

/* What `best` lessens next, without giving up any Lmax: nothing, the number of late jobs, or
 * their total lateness. */
typedef enum { PYACO_THEN_NOTHING, PYACO_THEN_LATE, PYACO_THEN_TARDINESS } pyaco_goal;

typedef struct {
    pyaco_goal then;
    double effort; /* 1 is a few seconds' work at most; with HUGE_VAL it ends only with a proof */
} pyaco_best_options;

/* Proof and local search in turn. With a second goal, it runs on after lower_bound meets best. */
pyaco_error pyaco_best_create(const pyaco_jobs *jobs, const pyaco_best_options *options,
                              const int *initial, pyaco_random random, pyaco_search **search);

/* ---- Changeovers and predecessors ---- */

#define PYACO_MAX_FAMILIES 5000
#define PYACO_MAX_ARCS 10000000

/* A job starts at the later of its release and the previous completion plus the changeover.
 * For the horizon, each job counts with the longest changeover. */
typedef struct {
    int families;
    const int *family;   /* of each job, from 0 */
    const double *times; /* times[from * families + to], none negative */
    int set_up_for;      /* the family at time 0, or -1 if the first job needs no changeover */
} pyaco_changeovers;

/* The job before[k] completes before after[k] starts. There must be no cycle. */
typedef struct {
    int count;
    const int *before, *after;
} pyaco_arcs;

typedef struct pyaco_problem pyaco_problem;

/* `changeovers` and `arcs` may be NULL. Nothing large is copied: the arrays of the jobs and the
 * changeovers must outlive the problem, and the problem its searches. Those may run at once. */
pyaco_error pyaco_problem_create(const pyaco_jobs *jobs, const pyaco_changeovers *changeovers,
                                 const pyaco_arcs *arcs, pyaco_problem **problem);
void pyaco_problem_free(pyaco_problem *problem);

/* Each of these is as its namesake above. A sequence that breaks a precedence is invalid. */
pyaco_error pyaco_problem_evaluate(const pyaco_problem *problem, const int *sequence,
                                   double *completion, double *lmax);
double pyaco_problem_tolerance(const pyaco_problem *problem);

/* Unless it is NULL, *critical is the job that sets the bound, or -1 if a changeover does. */
pyaco_error pyaco_problem_lower_bound(const pyaco_problem *problem, double *bound, int *critical);

/* Priorities pass from a job to its predecessors as due times would. */
pyaco_error pyaco_problem_rule_create(const pyaco_problem *problem,
                                      const pyaco_rule_options *options, const int *initial,
                                      pyaco_search **search);
pyaco_error pyaco_problem_exact_create(const pyaco_problem *problem, const int *initial,
                                       pyaco_search **search);
pyaco_error pyaco_problem_hybrid_create(const pyaco_problem *problem,
                                        const pyaco_hybrid_options *options, const int *initial,
                                        pyaco_random random, pyaco_search **search);
pyaco_error pyaco_problem_best_create(const pyaco_problem *problem,
                                      const pyaco_best_options *options, const int *initial,
                                      pyaco_random random, pyaco_search **search);

/* ---- A whole shop ----
 * All times are whole numbers of ticks of clock time from 0. Only a due time may be negative. */

#define PYACO_MAX_STEPS 2000000
#define PYACO_MAX_MODES 20000000
#define PYACO_MAX_MACHINES 2000000

/* Working periods, in rising order and apart. The last never ends, whatever its end says. */
typedef struct {
    int count;
    const double *begins, *ends;
} pyaco_calendar;

/* Changeovers: times[from * families + to]. A `families` of -n stands for n families whose rows
 * overlap: times[n - 1 - from + to], of 2n - 1 numbers. That suits one time for every change. */
typedef struct {
    int families;
    const double *times;
} pyaco_table;

typedef struct {
    int calendar;   /* or -1 if it never closes */
    int table;      /* or -1 if it needs no changeovers */
    int set_up_for; /* a family of the table, or -1 if its first step needs no changeover */
    double busy_until;
} pyaco_machine;

/* One way to do a step. Modes are listed by rising step, and each step has at least one. */
typedef struct {
    int step, machine;
    int family; /* in the machine's table, or 0 if that has none */
    double time;
} pyaco_mode;

/* The step `after` starts no sooner than `wait` after the step `before` ends. */
typedef struct {
    int before, after;
    double wait;
} pyaco_link;

/* A step ends at most one order, and must end one if nothing follows it. */
typedef struct {
    int last_step;
    int calendar; /* whose working time counts as lateness, or -1 for all time */
    double due;   /* in that working time, or HUGE_VAL for none */
    double weight;
} pyaco_order;

typedef enum {
    PYACO_LATENESS,  /* the worst lateness; then the weight of the late orders */
    PYACO_TARDINESS, /* the sum of weight * lateness over late orders; then the changeovers */
    PYACO_LATE,      /* the weight of the late orders; then their tardiness */
    PYACO_MAKESPAN   /* the last completion */
} pyaco_objective;

/* A shop's sequence has one mode of each step, each after those that it is linked behind. A machine
 * runs its steps in that order. Every sequence starts with the modes in `front`. */
typedef struct {
    pyaco_objective objective;
    int step_count, mode_count, link_count, order_count;
    int machine_count, calendar_count, table_count, front_count;
    const double *release; /* of each step */
    const pyaco_mode *modes;
    const pyaco_link *links;
    const pyaco_order *orders;
    const pyaco_machine *machines;
    const pyaco_calendar *calendars;
    const pyaco_table *tables;
    const int *front;
} pyaco_shop_data;

typedef struct pyaco_shop pyaco_shop;

/* All is copied but the tables' times. Those must outlive the shop, and the shop its searches. */
pyaco_error pyaco_shop_create(const pyaco_shop_data *data, pyaco_shop **shop);
void pyaco_shop_free(pyaco_shop *shop);

typedef struct {
    double ready;      /* when it is released, and all that it waits for is over */
    double changeover; /* in working time, from the machine's previous completion */
    double start, end;
} pyaco_timing;

/* Fills `timings` by step, unless it is NULL, and `aims` with the objective's first and second. */
pyaco_error pyaco_shop_evaluate(const pyaco_shop *shop, const int *sequence, pyaco_timing *timings,
                                double *aims);

/* For each step, a time before which it cannot start and one before which it cannot end. */
pyaco_error pyaco_shop_earliest(const pyaco_shop *shop, double *starts, double *ends);

/* Tools and people. A unit serves one step at a time, in the order of the sequence. A phase goes on
 * only while its machine and the units that it holds all work. */

#define PYACO_MAX_HELD 64 /* units, by one step */

typedef struct {
    int calendar; /* of the shop, or -1 */
    int kind;     /* units of one kind can stand in for each other everywhere */
} pyaco_unit;

typedef struct {
    int unit;
    double extra; /* what the run takes with it, beyond the mode's time */
} pyaco_candidate;

/* The set-up phase is the changeover and the set-up. Without either, it needs nobody. */
typedef enum { PYACO_DURING_ALL, PYACO_DURING_SETUP, PYACO_DURING_RUN } pyaco_during;

/* It takes `count` of its candidates: those that end the step soonest, and else the first. The
 * earlier needs of its mode must leave it enough. */
typedef struct {
    int during, count;
    int first_candidate, candidates;
} pyaco_need;

typedef struct {
    double setup; /* the first part of the mode's time */
    int first_need, needs;
} pyaco_demand;

typedef struct {
    int unit_count, candidate_count, need_count;
    const pyaco_unit *units;
    const pyaco_candidate *candidates;
    const pyaco_need *needs;
    const pyaco_demand *demands; /* of each mode */
    /* Of each step, or HUGE_VAL. A later start adds a penalty to the first aim, which outweighs all
     * else. Give the step that release too. */
    const double *fixed_starts;
} pyaco_crew_data;

/* As pyaco_shop_create. `crew` is copied, and may be NULL. */
pyaco_error pyaco_shop_create_with_crew(const pyaco_shop_data *data, const pyaco_crew_data *crew,
                                        pyaco_shop **shop);

typedef struct {
    double changeover_start, start, setup_end, run_start;
    double work; /* of the set-up and the run, with the units that it got */
} pyaco_phases;

typedef struct {
    int unit, during;
} pyaco_held;

/* For a shop with a crew. Fills `phases` by step, and `held` with `room` entries for each step, of
 * which the spare ones have the unit -1. */
pyaco_error pyaco_shop_staff(const pyaco_shop *shop, const int *sequence, pyaco_phases *phases,
                             pyaco_held *held, int room);

/* Lots: how runs meet closed time, share a machine, and pass their pieces on. */

/* A run pauses over closed time, or starts only where it need not, or runs on by the clock. */
typedef enum { PYACO_PAUSE, PYACO_AVOID, PYACO_IGNORE } pyaco_breaks;

/* On a machine that works in loads, a step joins the load before it if that is of its kind, has
 * room, and need not start or end later for it. A run that is longer than `load_time` is cut into
 * loads of that time, of which the first may be shorter and the last is the one to share. */
typedef struct {
    int breaks;
    int kind;       /* of load, or -1 if its machine takes one step at a time */
    int is_awaited; /* the load before it does wait for it, if it can. Not in a step's first mode */
    double fill;    /* its share of its last load, up to 1 */
    double load_time;
    double done; /* of its run, before time 0, */
    double idle; /* and for how long that has stood still by then */
} pyaco_lot_mode;

/* A longer wait, like a later start than a step's latest, adds a penalty to the first aim. */
typedef struct {
    double send_ahead;   /* the share of the lot in a batch that moves on: above 0, and up to 1 */
    double longest_wait; /* from the end of one step to the run of the next, or HUGE_VAL */
} pyaco_lot_link;

typedef struct {
    double latest_run; /* by when its run should start, or HUGE_VAL */
    int is_running;    /* its run, or its first load, is under way */
} pyaco_lot_step;

typedef struct {
    const pyaco_lot_mode *modes;
    const pyaco_lot_link *links;
    const pyaco_lot_step *steps;
    const int *is_shared; /* by need: its units serve all the steps of a load */
    double grain; /* the least work that a run which is held back leaves for after a break */
} pyaco_lot_data;

/* Material. Steps take it in the order of the sequence, so a step starts only once there is enough
 * for it and for all before it. If there never is, a penalty is added to the first aim. All amounts
 * are whole numbers. */

typedef struct {
    int step, material;
    double amount;
} pyaco_amount;

typedef struct {
    int material;
    double time, amount;
} pyaco_receipt;

typedef struct {
    int material_count, use_count, make_count, receipt_count;
    const pyaco_amount *uses;      /* as a step starts. By rising step, and each material once */
    const pyaco_amount *makes;     /* as it ends, likewise */
    const pyaco_receipt *receipts; /* by rising material, and then by time. The stock is one at 0 */
    const double *leads;           /* by material: from when any amount is there, or HUGE_VAL */
} pyaco_material_data;

/* Each may be NULL, and is copied. The others need a crew, which may have no units. */
typedef struct {
    const pyaco_crew_data *crew;
    const pyaco_lot_data *lots;
    const pyaco_material_data *materials;
} pyaco_shop_rules;

pyaco_error pyaco_shop_create_with_rules(const pyaco_shop_data *data, const pyaco_shop_rules *rules,
                                         pyaco_shop **shop);

/* For a shop with a crew and without material. It moves each step of a sequence as late as it can
 * go, with the same units and loads, if none may end after its deadline. No step moves earlier, so
 * one with a deadline of 0 stays. With these `starts` as its releases, the shop gives that plan. */
pyaco_error pyaco_shop_latest(const pyaco_shop *shop, const int *sequence, const double *deadlines,
                              double *starts);

typedef struct {
    double effort;       /* 1 is a few seconds' work at most */
    double lower_bound;  /* one that is known already, or -HUGE_VAL */
    int member, members; /* its place in a team, from 0, and the team's size; alone, 0 and 1 */
} pyaco_shop_options;

/* It has a first sequence at once. `best` and `lower_bound` speak of the first aim. */
pyaco_error pyaco_shop_search_create(const pyaco_shop *shop, const pyaco_shop_options *options,
                                     const int *initial, pyaco_random random,
                                     pyaco_search **search);

/* In place of the effort: this share of all the time that the search will get has passed. */
pyaco_error pyaco_shop_pace(pyaco_search *search, double share);

/* A team's members may advance at once. Call this each time that all have ended an iteration. */
pyaco_error pyaco_shop_confer(pyaco_search *const *team, int members);

/* For planning again. A step is changed if it is on another machine than in the previous plan, or
 * out of order with the unchanged steps there. Each change adds `price` to the first aim. */
typedef struct {
    double effort;       /* 1 is a few seconds' work at most */
    double lower_bound;  /* the search ends if it gets there, with the price of its changes */
    double price;        /* HUGE_VAL lets only the new steps move */
    int count;           /* of the steps that the previous plan had; the others are new */
    const int *previous; /* their modes, with those of each machine in their previous order */
} pyaco_steadiness;

/* It starts from `initial`. `best` is the first aim of its best sequence, without the price. */
pyaco_error pyaco_shop_steady_create(const pyaco_shop *shop, const pyaco_steadiness *steadiness,
                                     const int *initial, pyaco_random random,
                                     pyaco_search **search);

typedef struct {
    /* If so, it lessens the second aim, to which the price is then added. The first aim stays at
     * most that of `initial`, and the lower bound is not used. */
    int seeks_second_aim;
    const double *shares; /* of the price, for a change of each step: above 0. NULL stands for 1s */
    /* If so, a new step is changed unless it is on the machine of its first mode. The search
     * lessens the changes, while the first aim stays at most that of `initial`. The price is then
     * the delay that it risks on its way for one change less, and may be 0. */
    int prefers_first;
} pyaco_steady_terms;

pyaco_error pyaco_shop_steady_create_with_terms(const pyaco_shop *shop,
                                                const pyaco_steadiness *steadiness,
                                                const pyaco_steady_terms *terms, const int *initial,
                                                pyaco_random random, pyaco_search **search);

#ifdef __cplusplus
}
#endif

#endif
