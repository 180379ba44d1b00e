/* The jobs with their changeovers and predecessors: checking them, and evaluating a sequence. */
#ifndef PA_PROBLEM_H
#define PA_PROBLEM_H

#include "../pyaco.h"
#include "../util/bitset.h"
#include "../util/pool.h"

/* The jobs that job j is linked to are jobs[first[j]] .. jobs[first[j + 1] - 1]. */
typedef struct {
    int *first, *jobs;
} pa_links;

/* A copy of the struct is a view, and is not freed. */
struct pyaco_problem {
    pa_pool pool;
    pyaco_jobs jobs;
    pyaco_changeovers changeovers; /* times is NULL if there are none */
    pa_links predecessors, successors;
    int *topological; /* each job after its predecessors; NULL if no job has any */
    double horizon;
    int is_whole;
};

/* A problem without constraints, which needs no freeing. False if the jobs are not valid. */
int pa_problem_of(pyaco_problem *problem, const pyaco_jobs *jobs);

/* With many jobs, a pass mostly waits for memory, unless it asks for them this far ahead. */
#define PA_AHEAD 12
#define PA_EXPECT_JOB(jobs, job)                                                    \
    (PA_PREFETCH((jobs)->release + (job)), PA_PREFETCH((jobs)->processing + (job)), \
     PA_PREFETCH((jobs)->due + (job)))

#define PA_IS_CONSTRAINED(problem) ((problem)->changeovers.times || (problem)->topological)

/* The changeovers from a family, by family. */
#define PA_ROW(changeovers, from) \
    ((changeovers)->times + (size_t)(from) * (size_t)(changeovers)->families)

/* Before `job`, after the job `previous`, which is -1 at the start. */
double pa_changeover(const pyaco_problem *problem, int previous, int job);

/* Whether it is a permutation that keeps every precedence. */
pyaco_error pa_check_sequence(const pyaco_problem *problem, const int *sequence);

double pa_lmax(const pyaco_problem *problem, const int *sequence);
double pa_mean_processing(const pyaco_jobs *jobs);

/* A power of two whose multiples add exactly up to the horizon: 1 if all times
 * are whole, else the finest such. */
double pa_grain(const pyaco_problem *problem);

#endif
