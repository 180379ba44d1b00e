/* New plans from old ones. Each gives every step a mode and a key, and the steps are then laid
 * out by key. */
#ifndef PA_OFFSPRING_H
#define PA_OFFSPRING_H

#include "elites.h"

typedef enum {
    PA_BLEND,  /* halfway between two: path relinking, as with Peng, Lu and Cheng */
    PA_MIX,    /* each order as in one of two: the job-based crossover of Ono and others */
    PA_SPLICE, /* a span of time as in one, and the rest as in another: the order crossover */
    PA_BREEDINGS
} pa_breeding;

typedef struct {
    const pa_elites *elites;
    pyaco_search *search;
    pa_layout *layout;
    const pa_elite *one, *other; /* the parents */
    double share;                /* of the first */
    int *modes;                  /* the child's, by step. Its keys are the layout's */
    double *work_until;          /* scratch, by step */
    int *draws;                  /* scratch, by order */
} pa_breeder;

/* May leave the pool failed. */
void pa_breeder_init(pa_breeder *breeder, const pa_elites *elites);

/* It needs two elites. It loads the layout, and returns the work that it took. */
double pa_breed(pa_breeder *breeder, pa_breeding how);

/* Lays the steps out by the layout's keys, each in its mode. Returns the work. */
double pa_lay_out(pa_layout *layout, const int *modes);

/* Takes the layout's modes, and gives keys that spread each order's steps evenly up to its due time
 * plus `target`: the operation due dates of Kanet and Hayya. Unlike dispatching, that lets a
 * machine wait. */
void pa_spread(pa_breeder *breeder, double target);

#endif
