/* What all searches share: the jobs, the incumbent, the bound and the stop rules.
 * A method embeds this as its first member, and adds a set-up and a step. */
#ifndef PA_SEARCH_H
#define PA_SEARCH_H

#include "dispatch.h"

typedef struct {
    size_t size; /* of the method's own struct */
    int (*valid)(const pyaco_jobs *jobs, const void *options);
    /* Offers a first sequence, if the caller gave none. May leave the pool failed. */
    void (*set_up)(pyaco_search *search, const void *options);
    /* Makes some progress, and takes its cost from search->work. */
    void (*step)(pyaco_search *search);
} pa_method;

struct pyaco_search {
    const pa_method *method;
    pa_pool pool;
    pyaco_problem problem;
    pyaco_jobs jobs;          /* the problem's */
    pa_dispatcher dispatcher; /* loaded with `jobs` */
    pyaco_random random;
    pyaco_progress progress;
    double tolerance;
    int *best, has_best;
    int goes_on;               /* even once Lmax is proved */
    int *scratch;              /* room for one sequence */
    double best_before;        /* when this iteration began */
    long stall, stalled, work; /* a stall of 0 is no limit */
};

/* `random` is NULL for a method that draws nothing. */
pyaco_error pa_search_create(const pa_method *method, const pyaco_jobs *jobs, const void *options,
                             const int *initial, const pyaco_random *random, pyaco_search **out);

/* The same for a problem, which is not copied. */
pyaco_error pa_search_on(const pa_method *method, const pyaco_problem *problem, const void *options,
                         const int *initial, const pyaco_random *random, pyaco_search **out);

/* Takes work from the search: 5 to 10 ns a unit, and never enough to overflow. */
#define PA_SPEND(search, amount) ((search)->work -= (long)PA_MIN(amount, 1e8))

/* Evaluates a sequence in full, keeps it if it is the best, and returns its Lmax. */
double pa_offer(pyaco_search *search, const int *sequence);

/* The first incumbent of the methods that start from EDD, or from Schrage's rule. */
void pa_offer_edd(pyaco_search *search);
void pa_offer_schrage(pyaco_search *search);

int pa_meets_bound(const pyaco_search *search);
void pa_end_iteration(pyaco_search *search, double iteration_best);

#define PA_UNIFORM(search) ((search)->random.next((search)->random.state))

/* Uniform on 0 .. count - 1, from one draw. */
int pa_below(pyaco_search *search, int count);

void pa_copy_sequence(int *to, const int *from, int count);

#endif
