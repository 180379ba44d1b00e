/* What the searches for one machine share: the jobs, the incumbent, the bound and the stop rules.
 * A method embeds this as its first member, and adds a set-up and a step. */
#ifndef PA_SEQUENCER_H
#define PA_SEQUENCER_H

#include "../search/search.h"
#include "dispatch.h"

typedef struct pa_sequencer pa_sequencer;

typedef struct {
    size_t size; /* of the method's own struct */
    int (*valid)(const pyaco_jobs *jobs, const void *options);
    /* Offers a first sequence, if the caller gave none. May leave the pool failed. */
    void (*set_up)(pa_sequencer *search, const void *options);
    /* Makes some progress, and takes its cost from search->shape.work. */
    void (*step)(pa_sequencer *search);
} pa_method;

struct pa_sequencer {
    pyaco_search shape;
    const pa_method *method;
    pyaco_problem problem;
    pyaco_jobs jobs;          /* the problem's */
    pa_dispatcher dispatcher; /* loaded with `jobs` */
    double tolerance;
    int has_best;
    int goes_on;         /* even once Lmax is proved */
    int *scratch;        /* room for one sequence */
    double best_before;  /* when this iteration began */
    long stall, stalled; /* a stall of 0 is no limit */
};

/* `random` is NULL for a method that draws nothing. */
pyaco_error pa_search_create(const pa_method *method, const pyaco_jobs *jobs, const void *options,
                             const int *initial, const pyaco_random *random, pyaco_search **out);

/* The same for a problem, which is not copied. */
pyaco_error pa_search_on(const pa_method *method, const pyaco_problem *problem, const void *options,
                         const int *initial, const pyaco_random *random, pyaco_search **out);

/* Whether that method made the search, which may be NULL. */
int pa_is_method(const pyaco_search *search, const pa_method *method);

/* Evaluates a sequence in full, keeps it if it is the best, and returns its Lmax. */
double pa_offer(pa_sequencer *search, const int *sequence);

/* The first incumbent of the methods that start from EDD, or from Schrage's rule. */
void pa_offer_edd(pa_sequencer *search);
void pa_offer_schrage(pa_sequencer *search);

int pa_meets_bound(const pa_sequencer *search);
void pa_end_iteration(pa_sequencer *search, double iteration_best);

#endif
