/* The shape of every search, whatever it minimises. A kind of search embeds it as its first member.
 */
#ifndef PA_SEARCH_H
#define PA_SEARCH_H

#include "../pyaco.h"
#include "../util/basics.h"
#include "../util/pool.h"

/* Makes some progress, and takes its cost from search->work. */
typedef void (*pa_step_function)(pyaco_search *search);

struct pyaco_search {
    pa_step_function step;
    pa_pool pool;
    pyaco_random random;
    pyaco_progress progress;
    int *best;
    long work; /* what is left of this call of pyaco_advance */
};

/* Zeroed room for a struct of that size, or NULL. `random` is NULL if it draws nothing. */
pyaco_search *pa_search_new(size_t size, pa_step_function step, const pyaco_random *random);

/* Gives the caller a search that is set up, or frees it if its pool failed. */
pyaco_error pa_search_deliver(pyaco_search *search, pyaco_search **out);

/* These take a pointer to the search or to a struct that starts with it. */
#define PA_SHAPE(search) ((pyaco_search *)(search))

/* Takes work from the search: 5 to 10 ns a unit, and never enough to overflow. */
#define PA_SPEND(search, amount) (PA_SHAPE(search)->work -= (long)PA_MIN(amount, 1e8))

#define PA_UNIFORM(search) (PA_SHAPE(search)->random.next(PA_SHAPE(search)->random.state))

/* Uniform on 0 .. count - 1, from one draw. */
int pa_below(pyaco_search *search, int count);

/* Even on a log scale, from one draw. */
double pa_between(pyaco_search *search, double low, double high);

void pa_copy_sequence(int *to, const int *from, int count);

/* Moves the entry at one place of a sequence to another. */
void pa_shift(int *sequence, int from, int to);

#endif
