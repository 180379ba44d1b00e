/* Branch and bound for a shop of a few steps, where the other bounds seldom give a proof. */
#ifndef PA_SHOP_ENUMERATION_H
#define PA_SHOP_ENUMERATION_H

#include "../timing/step.h"

#define PA_MOST_ENUMERATED 20 /* steps, beside the front */

typedef struct {
    pa_layout *layout; /* with the front alone, and no other step ever placed */
    double *starts;    /* scratch, by step */
    int *sequence;     /* the best so far, */
    double value;      /* and its first aim */
    double work;
} pa_shop_enumeration;

/* Whether it came to an end, so that its sequence is optimal. It gives up after a few ms. */
int pa_enumerate_shop(pa_shop_enumeration *enumeration);

#endif
