/* A shop's units, and what each mode needs of them: checked and copied. */
#ifndef PA_NEEDS_H
#define PA_NEEDS_H

#include "calendar.h"

typedef struct {
    const pa_calendar *calendar;
    int kind;
} pa_unit;

typedef struct {
    int unit_count;
    int never_closes; /* no machine and no unit has a calendar */
    int most_held;    /* by one step */
    double breadth;   /* the candidates of a mode, on average */
    pa_unit *units;
    pyaco_candidate *candidates;
    pyaco_need *needs;
    pyaco_demand *demands; /* by mode */
    double *fixed_starts;  /* by step */
} pa_needs;

/* The most that they can add to any completion, or HUGE_VAL if they are invalid. */
double pa_reach_of_needs(const pyaco_crew_data *crew, const pyaco_shop_data *data);

/* Returns NULL if the pool has failed. */
pa_needs *pa_copy_needs(pa_pool *pool, const pyaco_crew_data *crew, const pyaco_shop_data *data,
                        const pa_calendar *calendars);

#endif
