/* The ants and their trail, as the thesis's colony and the hybrid both use them.
 *
 * Jobs are renumbered by increasing weight, which is due-date order, so that a
 * scan can stop once no later job can win. Such a number is called a slot. */
#ifndef PA_COLONY_H
#define PA_COLONY_H

#include "../util/bitset.h"
#include "../model/sequencer.h"
#include "trail.h"

typedef struct {
    double release;
    double offset; /* fv2 = max(release, time) + offset */
    double weight; /* the part of the cost that comes from fv1 */
    double processing, due;
    int job, rank; /* its index in the instance, and its place in release order */
} pa_slot;

typedef struct {
    double time, lmax;
    int *path, last;           /* the slots taken so far, and the latest of them */
    pa_set candidates, others; /* together, the unscheduled jobs */
    int candidate_count;
    int explores; /* at this position, q > q0 */
    int frontier; /* the rank of the first of the others; count if there are none */
} pa_ant;

/* The trail in full, as tau / tau0. A row is a job or a place, and a column is a job. */
typedef struct {
    double *levels;
    double *earlier; /* by job: the sum of its levels at the places that are filled */
    double *costs;   /* room for those of one choice */
    int *choices;    /* and for their slots */
} pa_matrix;

typedef struct {
    pa_sequencer *search;
    pyaco_aco_options options;
    pyaco_aco_rules rules;
    int released_only; /* the hybrid's candidates, in place of the thesis's */
    int count;
    unsigned words; /* in a set of slots */
    pa_slot *slots;
    int *slot_of_job, *slot_of_rank;
    pa_ant *ants;
    int position, turn; /* which ant chooses next, and for which position */
    pa_trail trail;     /* under the thesis's choice, trail and update */
    pa_matrix matrix;   /* under any others; else its levels are NULL */

    /* See weights.c. */
    int logarithmic;
    double least_offset;
    double bound, unit, first_lmax;
} pa_colony;

/* colony.c */
int pa_colony_valid(const pyaco_aco_options *options);
void pa_colony_init(pa_colony *colony, pa_sequencer *search, const pyaco_aco_options *options);
void pa_colony_sequence(const pa_colony *colony, int ant, int *sequence);

/* Equation 11, with the level held to at most `ceiling`. */
void pa_colony_reinforce(pa_colony *colony, const int *sequence, double lmax, double ceiling);

/* matrix.c */
void pa_matrix_init(pa_colony *colony);

/* Call it before the first ant fills a position. */
void pa_matrix_enter_position(const pa_colony *colony);

/* Returns the slot that an ant takes next, after the local update. */
int pa_matrix_choose(const pa_colony *colony, const pa_ant *ant);

/* The global update, for the iteration's best sequence. */
void pa_matrix_reinforce(const pa_colony *colony, const int *sequence, double lmax);

/* ants.c */
void pa_ants_init(pa_colony *colony);

/* Moves the ants while there is work left. True once all sequences are whole. */
int pa_ants_walk(pa_colony *colony);

/* weights.c */
void pa_weigh_jobs(pa_colony *colony);

/* The weight of a job, given its own and the level of the pair that leads to it. */
#define PA_PAIR_WEIGHT(colony, logarithmic, weight, level) \
    ((logarithmic) ? (weight) - (colony)->options.alpha * log(level) : (weight) / (level))

/* The part of the cost that comes from fv2. */
#define PA_DELAY(colony, logarithmic, fv2)                    \
    ((logarithmic) ? pa_log_delay((colony)->options.phi, fv2) \
                   : ((fv2) * (fv2)) * ((fv2) * (fv2)) * (fv2))
double pa_log_delay(double phi, double fv2);

/* A job's cost, from those two parts. */
#define PA_COST(logarithmic, delay, weight) \
    ((logarithmic) ? (delay) + (weight) : (delay) * (weight))

/* (1 / lmax) / tau0: the level to which equation 11 draws a pair. */
double pa_deposit(const pa_colony *colony, double lmax);

#endif
