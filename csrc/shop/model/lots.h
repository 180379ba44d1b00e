/* A shop's rules for lots: checked and copied. */
#ifndef PA_LOTS_H
#define PA_LOTS_H

#include "calendar.h"

typedef struct {
    pyaco_lot_mode *modes;
    pyaco_lot_link *links;
    pyaco_lot_step *steps;
    int *is_shared;
    double grain;
    int has_loads;
    int has_longest_waits;
    int holds_back;  /* a step may make one before it start later */
    int may_overlap; /* some step can end sooner than it could without these rules */
} pa_lots;

/* The most that they can add to any completion, or HUGE_VAL if they are invalid. */
double pa_reach_of_lots(const pyaco_shop_rules *rules, const pyaco_shop_data *data,
                        double changeover);

/* Returns NULL if the pool has failed. */
pa_lots *pa_copy_lots(pa_pool *pool, const pyaco_shop_rules *rules, const pyaco_shop_data *data);

#endif
