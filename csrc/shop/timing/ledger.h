/* What the steps of the first slots have taken and made. */
#ifndef PA_LEDGER_H
#define PA_LEDGER_H

#include "../model/materials.h"

typedef struct {
    const pa_materials *materials;
    double *taken;   /* by material */
    pa_supply *made; /* by rising time. Each material has the room that `makes.first_of` gives it */
    int *made_count; /* by material */
    int *steps, count; /* that have been entered, in turn */
} pa_ledger;

/* Returns NULL if the pool has failed. */
pa_ledger *pa_ledger_new(pa_pool *pool, const pa_materials *materials, int steps);

void pa_enter_step(pa_ledger *ledger, int step, double end);

/* Takes out all but the first so many steps. */
void pa_cut_ledger(pa_ledger *ledger, int count);

/* When so much of a material has come in all, which is HUGE_VAL if it never has. */
pa_supply pa_supply_of(const pa_ledger *ledger, int material, double amount);

/* The last supply that a step would wait for if it were entered next. */
pa_supply pa_supply_for(const pa_ledger *ledger, int step);

#endif
