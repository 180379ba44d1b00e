/* A shop's materials: checked, copied and indexed. */
#ifndef PA_MATERIALS_H
#define PA_MATERIALS_H

#include "calendar.h"

/* Those of step s are items[first[s]] .. items[first[s + 1] - 1]. Those of material m have the
 * places by_material[first_of[m]] .. by_material[first_of[m + 1] - 1] among the items. */
typedef struct {
    pyaco_amount *items;
    int count, *first, *first_of, *by_material;
} pa_amounts;

#define PA_EACH_AMOUNT(each, amounts, step)              \
    for (each = (amounts).items + (amounts).first[step]; \
         each < (amounts).items + (amounts).first[(step) + 1]; each++)

/* By a time, so much has come in all. */
typedef struct {
    double time, total;
    int step; /* that made the last of it, or -1 */
} pa_supply;

typedef struct {
    int count;
    pa_amounts uses, makes;
    pa_supply *receipts;
    int *first_receipt; /* of each material, and one more */
    double *leads;
    double *makeable; /* by material: all that steps make of it */
} pa_materials;

/* The most that they can add to any completion, or HUGE_VAL if they are invalid. */
double pa_reach_of_materials(const pyaco_material_data *given, int steps);

/* Returns NULL if the pool has failed. */
pa_materials *pa_copy_materials(pa_pool *pool, const pyaco_material_data *given, int steps);

/* When receipts or purchases have brought so much of a material, or HUGE_VAL if they never do. */
double pa_received_by(const pa_materials *materials, int material, double amount);

#endif
