/* The best plans of separate runs, kept apart from each other. */
#ifndef PA_ELITES_H
#define PA_ELITES_H

#include "../../search/search.h"
#include "../timing/step.h"

#define PA_MOST_ELITES 24

typedef struct {
    pa_score score;
    int *modes, *slots, *previous; /* by step */
    int is_new;                    /* to the rest of the team */
} pa_elite;

typedef struct {
    pyaco_search *search;
    pa_layout *layout;
    pa_elite members[PA_MOST_ELITES], candidate;
    int count, room;
    double spacing; /* the share of steps in which any two must differ */
} pa_elites;

void pa_elites_init(pa_elites *elites, pyaco_search *search, pa_layout *layout);

/* Each may leave the pool failed. The first offers the layout's plan, and returns the share of the
 * elites that it beats, or 0 if it brings nothing new. */
double pa_elites_offer(pa_elites *elites);
void pa_elites_share(pa_elites *elites, const pa_elite *elite);

/* Drops the worst that there is no room for. */
void pa_elites_narrow(pa_elites *elites, int room);

#endif
