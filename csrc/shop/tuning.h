/* The constants that tune a shop's search, by the file that uses them. None bears on whether a
 * plan is valid or a bound is true. `benchmarks/run.py seeds` measures what a change does. */
#ifndef PA_SHOP_TUNING_H
#define PA_SHOP_TUNING_H

/* ---- bounds/bounds.c ---- */

#define STRIPS 32          /* of the integral for tardiness */
#define HEAD_SAMPLES 4     /* a group's load is also counted from these many later heads */
#define EXACT_STEPS 300    /* on a machine with more, the preemptive bound is nearly always tight */
#define EXACT_WORK 100000L /* for one machine and one target */
#define STEP_WORK 30       /* for sorting a step, and its way through a heap */
#define SUM_ROUNDING 1e-9  /* relative: taken off a fractional bound, so that it stays one */

/* ---- bounds/cells.c, bounds/lagrangian.c and bounds/tariff.c ---- */

#define DELAY_BEND 0.6 /* 0 spaces the delays evenly, and 1 as the squares */
#define LEAST_CELLS 56
#define MOST_CELLS 1000
#define MOST_ENTRIES 3e6 /* options times cells, of 12 bytes each */
#define FEWEST_ROUNDS 20
#define WANTED_ROUNDS 200
#define ROUNDS_PER_BOUND 8
#define CELLS_PER_BUCKET 2.5
#define BUCKETS_PER_STEP 12 /* of a machine */
#define FEE_WORK 1.5        /* for an option and a cell */
#define CUTTING_WORK 3.0    /* for a mode and a cell */
#define COST_MARGIN 1.25
#define SPARE_CELLS 2

#define FIRST_STEP 0.3
#define FIRST_BLUR 0.008 /* of the horizon */
#define YOUTH 45.0       /* rounds, after which the steps shrink, */
#define SLOWING 1.5      /* by this power of the age */
#define LEAST_RATE 2.0   /* of what waiting costs an order of mean weight */
#define MOST_PRESSURE 4
#define RECENCY 5.0 /* the mean of the prices is over the last fifth of the rounds, or so */
#define RISE_WEIGHT 0.3
#define LEAST_RISE 3e-4 /* of the plan's value */

/* ---- bounds/enumeration.c ---- */

#define ENUMERATION_WORK 1e6

/* ---- lines/ ---- */

#define MOST_LINE_ORDERS 1000
#define LINE_CELL_WORK 0.35 /* for an order on a machine, in one insertion */
#define LINE_REMOVED 2      /* orders, in each iteration */
#define LINE_HEAT 0.04      /* in mean times */
#define TOUR_REMOVED 8      /* the same where no order may wait */
#define TOUR_HEAT 0.15

#define MOST_STAGES 100
#define MOST_STRAYS 0.1 /* of the steps */
#define SKETCH_STEP_WORK 2.0
#define SKETCH_MODE_WORK 0.6
#define SKETCH_USE_WORK 4.0

#define LIST_BATCH 30 /* sketches */
#define FAR_LIST_SHARE 0.6
#define NEAR_IN_LIST 8 /* places */
#define LIST_SWAP_SHARE 0.65
#define LIST_BLOCK_SHARE 0.1
#define LONGEST_LIST_BLOCK 5

/* For the worst lateness. The orders that come near it count a little too, and show the way. */
#define LIST_HOTTEST 0.12 /* mean times */
#define LIST_COLDEST 0.015
#define RUNNERS_UP 0.1

/* ---- local/annealing.c ---- */

#define LEAST_BATCH_WORK 150
#define BATCH_WORK_PER_SLOT 8 /* so that the survey after each batch is a small part of it */
#define CREW_BATCH_WORK_PER_SLOT 16
#define BATCHES_PER_SORT 8
#define CREW_BATCHES_PER_SORT 30 /* it undoes some of what the moves have found */
#define MOST_REWARD 5 /* in temperatures, so that one lucky move does not set the shares */

#define LEAST_TILED 400 /* steps: a smaller shop gains more from separate runs */
#define TILE_STEPS 600
#define TILE_STEPS_PER_MACHINE 12 /* at least, or few steps could pass each other */
#define TILE_MARGIN 2.0           /* of a tile, that is timed beyond it */
#define CREW_TILE_STEPS 200 /* with needs, a move reaches further, and each step takes longer */
#define CREW_TILE_MARGIN 1.0
#define TILE_JITTER 0.8 /* of a tile: the range of its edges */

/* Costs count in ticks of lateness of an order of mean weight, and temperatures in mean times. */
#define TARDINESS_HOTTEST 0.5  /* for the usual burden and the usual work */
#define TARDINESS_COLDEST 0.05 /* times the root of the hottest */
#define MOST_HEAT 1.5
#define USUAL_BURDEN 0.15 /* mean times of tardiness, for each step */
#define LEAST_BURDEN 0.01
#define BURDEN_POWER 0.5
#define USUAL_WORK 500.0 /* for each step, times the steps */
#define WORK_POWER 0.4
#define CREW_COLDEST 0.17
#define CREW_HEAT 0.5             /* of those: with needs, there is time for far fewer moves */
#define TARDINESS_CHANGEOVER 0.05 /* time saved in one place is soon of use in another */

/* For the worst lateness it aims a leap below the best, where more orders show the way. */
#define MINIMAX_HOTTEST 0.25
#define MINIMAX_COLDEST 0.01
#define MINIMAX_LEAP 0.8
#define MINIMAX_CHANGEOVER 0.2
#define STRIDE_MEMORY 0.85 /* while gains keep coming, the leap grows by them */

/* A count is flat, so a ramp leads to it, and a slight slope keeps the late orders near. */
#define COUNT_HOTTEST 0.25
#define COUNT_COLDEST 0.01
#define COUNT_STEP 0.4
#define COUNT_REACH 3.0
#define COUNT_SLOPE 0.002
#define COUNT_CHANGEOVER 0.02

/* Under the second aim, a tick or a weight of the first outweighs this many mean times. */
#define FIRST_AIM_WEIGHT 4.0
#define CHANGEOVERS_HOTTEST 0.5
#define CHANGEOVERS_COLDEST 0.02

/* ---- local/consensus.c ---- */

#define STRAIN_KEPT 0.9  /* after each round. With all of it, the starts never come to rest */
#define CONSENSUS_WORK 4 /* for a step in a round */

/* ---- local/crew_moves.c ---- */

#define LONGEST_SHIFT 4 /* slots for each machine */

/* ---- local/dispatching.c ---- */

#define SCANNED 40 /* entries near a heap's top, among which a short changeover is sought */
#define SCANNED_FOR_LOADS 200 /* among which steps are sought to fill a load */
#define ENTRY_WORK 10         /* for a mode's way through the heaps */
#define PINNED_WEIGHT 1e6 /* in mean weights: of a step with a fixed start, and those before it */
#define PEGGING_PASSES 4  /* levels of a bill of materials, down which urgency is handed */
#define FAVOUR 30         /* mean times, by which weight brings a step forward in an allotment */
#define PI 3.141592653589793
#define CREW_SLOWNESS 2
#define LEAST_WORTH 1e-9 /* of a mean weight or time, so that a logarithm is finite */

/* The ranges of random rules. */
#define LOOK_AHEADS 0.5, 12
#define PATIENCES 0.05, 2
#define QUEUEINGS 0.05, 2
#define FORESIGHTS 0.02, 1
#define THRIFTS 0.3, 30
#define BREVITIES 0.3, 30
#define LENIENCIES 0.01, 4
#define CALMS 0.1, 10
#define HASTES 0.5, 2
#define VARIATIONS 0.7, 1.43
#define LEAPS 0.15, 7
#define LEAP_SHARE 0.15

/* ---- local/insertions.c ---- */

#define LONGEST_JUMP 40 /* within a block, so that a long one costs no more for each step */

/* ---- trials/ ---- */

#define TRUST 0.1      /* in an estimated loss. Calendars and stale flows make it no bound */
#define HOPE 4.0       /* for an estimated gain */
#define FEW_SLOTS 8    /* left, which are quicker timed than estimated */
#define PLACING_WORK 6 /* for taking a step off its machine and putting it back */
#define SCANS_PER_WORK 4
#define CREW_TRUST 0.5 /* with a crew, timing is dearer */
#define CREW_HOPE 1.3
#define CREW_GRACE 0.2       /* slots for each machine, that are timed before an estimate counts */
#define CREW_WORK 3          /* for timing a step with a crew, beyond that without */
#define SETTLING_STRIDE 8    /* slots */
#define ENTRIES_PER_WORK 1.5 /* in a roster */
#define RETIMING_WORK 6      /* for a step that is timed with a journal */
#define FIRST_LOOK 2         /* slots for each machine, after a move, before it is first judged */

/* ---- local/load_moves.c ---- */

#define LOADS_SOUGHT 12 /* steps on a machine, among which a load with room is sought */

/* ---- local/material_moves.c ---- */

#define RIVALS_SOUGHT 8 /* draws, to find a step that can move and takes the same material */

/* ---- local/moves.c ---- */

#define WHOLE_BLOCK_SHARE 0.85 /* of the moves, which keep each block together */
#define DRAWS_PER_SHARING 4000
#define FOCUSED_SHARE 0.9
#define GREED 0.8
#define CREW_GREED 0.5 /* with fewer moves made, the roulette knows less */
#define WASTED_WORK 2  /* for a placement of a draw that comes to nothing */
#define SEEKING_WORK 0.05

/* ---- local/roulette.c ---- */

#define MEMORY 0.9       /* of the record, that outlasts a sharing */
#define LEAST_GAIN 0.015 /* of the mean, that any kind is taken to have, so that none dies out */

/* ---- local/run_moves.c ---- */

#define HALFWAY_SHARE 0.85
#define LONGEST_RUN 16
#define MOST_GAPS 12 /* among which the one with the least changeovers is sought */

/* ---- local/steady.c ---- */

#define STEADY_WORK_PER_EFFORT 1e8
#define STEADY_WORK_PER_SQUARED_STEP 3000 /* a small shop needs less than that */
#define STEADY_ROUND_WORK 3e5
#define STEADY_HEAT 0.7         /* at the start, as a share of a fresh search's */
#define PREFERENCE (1.0 / 4096) /* what a first machine is worth: far less than any lateness */
#define LOOSE_SHARE 0.4         /* of the moves, which are of a new or a changed step */
#define HOMECOMING_SHARE 0.1 /* of the moves, which take such a step back to its previous place */

/* ---- local/swaps.c ---- */

#define LANES 4         /* rows come in blocks of these, which a compiler can handle as one */
#define DRAWS_PER_ARC 8 /* after which the walk is taken to be stuck */
#define HEAD_WORK 0.25
#define TAIL_WORK 0.015 /* for one order */
#define ESTIMATE_WORK 1.5

/* ---- local/tabu.c ---- */

#define LEAST_TENURE 3
#define TENURE_SPREAD 6
#define MODE_TENURE_SPREAD 10
#define PASS_WORK 0.4 /* for a step's head or tail, which is less than timing it in a trial */
#define MOST_MOVES 2000000000L /* after which the count starts again, so that it fits a long */

/* ---- memetic/joining.c ---- */

/* What a round of a tiled cooling may cost, and joining its tiles, in standard deviations. */
#define ROUND_NOISE 3.0
#define JOINING_NOISE 1.5

/* ---- memetic/listed_plans.c ---- */

#define TRIAL_LIST_SHARE 0.05 /* of the budget */
#define LONG_LIST_SHARE 0.6
#define LIST_GRACE 0.05   /* of the gap to the bound, by which a trial may miss the best plan */
#define LEAST_SKETCHES 30 /* for each order, in the long cooling */

/* ---- memetic/offspring.c ---- */

#define LEAST_SHARE 0.3 /* that each parent has */
#define AFTER 0.01      /* between the keys of linked steps, at least */
#define JUST_AFTER 1e-5 /* the same within a block */
#define BREEDING_WORK 8 /* for a step's way through the sorts */
#define GAP_WORK 0.25
#define MOST_GAPS_BACK 200 /* so that a long queue costs no more for each step */

/* ---- memetic/openings.c ---- */

#define RANDOM_RULES 20
#define DISPATCHING_WORK 10000.0 /* for each mode: some hundred rules */
#define CREW_DISPATCHING 20      /* times as much: moves are dearer there */
#define DISPATCHING_SHARE 0.06   /* of the budget, at most */
#define CREW_DISPATCHING_SHARE 0.12

/* Of the budget, for a plain line. With few orders, more is gained where some overtake others. */
#define LINE_SHARE 0.9
#define SHORT_LINE_SHARE 0.1
#define SHORT_LINE 30 /* orders */

#define CONSENSUS_SHARE 0.15 /* of the budget, */
#define RULES_IN_IT 0.15     /* of which this share still goes to the rules */
#define RANDOM_TARGETS 4
#define TARGET_SHARES 0.01, 1 /* of the way from the bound to the best rule's value */
#define TARGET_FACTORS 0.6, 1.5
#define ROUNDS_PER_PLAN 20
#define ROUNDS_PER_TARGET 120

/* ---- memetic/planner.c ---- */

#define SHOP_WORK_PER_EFFORT 3e8 /* a few seconds */
#define WORK_PER_CUBED_MODE 400  /* a small shop needs less than that, */
#define LEAST_SHOP_WORK 6e5      /* and a tiny one a few milliseconds */

#define ROUND_WORK 3e5 /* a few ms: long beside a conference, and short beside a cooling */
#define ROUND_WORK_PER_STEP 30
#define LEAST_ROUNDS 40

#define BOUNDING_SHARE 0.2 /* of the first member's work, until nothing is left to try */
#define HURRIED_SHARE 0.2  /* of an effort of 1, for polishing after a proof */
#define MOST_MEMBERS 1024

/* ---- memetic/priced_plans.c ---- */

#define PRICING_SHARE \
    0.25 /* of the budget, for the opening's rounds. To keep to it, the buckets widen */
#define LEAST_BUCKETS 48
#define MOST_PRICED 30000       /* steps and lanes, each of which takes a few kB */
#define RIPE 0.4                /* from when on each round gives a plan, */
#define PRICED_PLANS_SHARE 0.15 /* as far as this share of the budget goes */
#define DISPATCHED_EVERY 4      /* rounds, in a shop whose plans can also be laid out */
#define KEY_SHARE 0.45 /* of a step's time: steps are laid out by a moment near their middles */

/* ---- memetic/runs.c ---- */

/* The moves without a gain after which a brief run ends. Many brief runs beat a few long ones. */
#define TABU_STALL_PER_STEP 2
#define MOST_TABU_STALL 400
#define LARGE_TABU_STALL 0.5 /* for each step, where that is more */
#define SWAP_STALL_PER_STEP 0.04

#define MOST_RELAXED_SHARE 0.3 /* of what is left of the phase */
#define SWAP_TEMPERATURE 0.12  /* in mean times */
#define OFFER_WORK 0.1         /* for each step */

/* ---- memetic/starts.c ---- */

#define FRESH_SHARE 0.25 /* of the phase, in which runs start from dispatched plans */
#define FRESH_HEATS 0.4, 1
#define FRESH_RIPENESSES 0.6, 1
#define FIRST_PRICED_HEAT 0.7 /* any hotter would melt what the prices have found */
#define FIRST_LISTED_HEAT 0.3 /* likewise */
#define PRICED_HEAT 0.3
#define PRICED_SHARE 0.1 /* of the later runs */
#define LEAST_ELITES 3
#define SPACING 0.5       /* between elites at the start. It narrows to nothing by the end */
#define LOADING_WORK 8.0  /* for each step */
#define SMALL_SHOP 40     /* steps: so few moves are critical that every other run anneals */
#define STAFFING_HEAT 0.3 /* at most, after a tabu search without the needs */
#define RUNS_PER_SHARING 24
#define RUNS_GREED 0.6

/* A brief cooling takes this much work for each step, times the steps. Unless there is room for
 * so many, a single long one does better. */
#define COOLING_WORK 2.5
#define LEAST_COOLINGS 2500
#define LEAST_LONE_COOLINGS 500 /* of one machine, where each brief one nearly settles */
#define LEAST_CREW_COOLINGS 25000
#define LEAST_STAFFINGS 30 /* which start from a tabu search's plans, and need to do little */

/* Of the phase. The load of several machines settles only in a long cooling. */
#define FIRST_COOLING_SHARE 0.3

/* ---- model/shop.h ---- */

#define USUAL_BREADTH 8 /* candidates of a mode */

/* ---- pricing/market.c ---- */

#define FREE_USAGE 0.35f /* up to which crowding makes time cheaper, and not dearer */
#define MOST_OVERLOAD 8  /* that counts. At first all orders want the same few days */

/* True prices change slowly with time. So a bucket's overload also counts for its neighbours, or
 * the orders would give way one bucket a round. */
#define BLUR 0.14f /* the weight of each new bucket in a running mean */
#define BLURRED_WEIGHT 0.75f

/* ---- pricing/pricing.c ---- */

/* These go from the first value to the second as the prices ripen. Which stretch gives the best
 * plan differs from shop to shop, so the rounds go through them all. */
#define CROWDINGS 0.18, 3.0
#define STEP_SIZES 0.58, 0.3
#define STRETCHES 0.965, 1.05

#define HORIZON_MARGIN 1.1
#define BEYOND_HORIZON 30    /* the price of work there */
#define HURRY 0.001          /* the cost of any time, so that no order dawdles for nothing */
#define CHANGEOVER_SHARE 0.7 /* of those in the first plan */
#define HANDOVER 0.1         /* buckets between two steps of an order */
#define LATE_COST 20         /* of a late order, where they are counted */
#define LATE_SLOPE 0.02
#define LEAST_WORK 1e-3f
#define START_MEMORY 0.52

/* Mostly an order looks only near its times so far. */
#define FAR_SHARE 0.3
#define NEAR 0.1 /* of the horizon */

#define CELL_WORK 0.4  /* for a step and a bucket */
#define USUAL_SPAN 0.6 /* of the horizon */
#define LANE_WORK 0.3  /* for a lane and a bucket */

/* ---- timing/crew.c ---- */

#define LEAST_STRIDE 16   /* slots between checkpoints */
#define SHORTAGE_WEIGHT 4 /* A plan that lacks material is worse than any other. */
#define PENALTY_MARGIN 20 /* for the closed time in which lateness may count */

#endif
