/* Ranking the groups: next comes the one that waits least for those that are not yet ranked. */
#include "stages.h"

#include "../model/groups.h"

typedef struct {
    const pyaco_shop *shop;
    int *group;   /* by step */
    int *size;    /* by group: its steps beyond the front */
    int *rank;    /* by group: from 1, or 0 while it has none */
    int *waiting; /* by group: for how many things it waits */
    int *is_owed; /* by material: whether a group without a rank makes some */
    int *is_held; /* by step: whether it waits for such a group */
} pa_ranking;

static int is_unranked(const pa_ranking *self, int step)
{
    return self->size[self->group[step]] > 1 && !self->rank[self->group[step]];
}

static int waits_for_unranked(const pa_ranking *self, int step)
{
    const pyaco_shop *shop = self->shop;
    const pa_neighbour *link;
    const pyaco_amount *use;
    PA_EACH (link, shop->before, step)
        if (self->is_held[link->step] ||
            (is_unranked(self, link->step) && self->group[link->step] != self->group[step]))
            return 1;
    if (shop->materials)
        PA_EACH_AMOUNT (use, shop->materials->uses, step)
            if (self->is_owed[use->material])
                return 1;
    return 0;
}

static void find_owed(pa_ranking *self)
{
    const pa_materials *materials = self->shop->materials;
    int k;
    for (k = 0; k < materials->count; k++)
        self->is_owed[k] = 0;
    for (k = 0; k < materials->makes.count; k++) {
        const pyaco_amount *make = materials->makes.items + k;
        self->is_owed[make->material] |= is_unranked(self, make->step);
    }
}

/* Or -1 if all have a rank. */
static int next_group(pa_ranking *self)
{
    const pyaco_shop *shop = self->shop;
    double least = 2;
    int next = -1, k;
    if (shop->materials)
        find_owed(self);
    for (k = 0; k < shop->machine_count; k++)
        self->waiting[k] = 0;
    for (k = shop->front_count; k < shop->step_count; k++) {
        int step = shop->topological[k];
        self->waiting[self->group[step]] += self->is_held[step] = waits_for_unranked(self, step);
    }
    for (k = 0; k < shop->machine_count; k++)
        if (self->size[k] > 1 && !self->rank[k] && self->waiting[k] < least * self->size[k]) {
            least = (double)self->waiting[k] / self->size[k];
            next = k;
        }
    return next;
}

static void place_steps(pa_stages *stages, const pa_ranking *ranking)
{
    const pyaco_shop *shop = ranking->shop;
    const pa_neighbour *link;
    int k;
    for (k = shop->front_count; k < shop->step_count; k++) {
        int step = shop->topological[k], rank = ranking->rank[ranking->group[step]];
        int own = 2 * rank - 1, from = 0;
        PA_EACH (link, shop->before, step)
            from = PA_MAX(from, stages->of_step[link->step]);
        stages->of_step[step] = own > from ? own : from + !PA_IS_BYPASS(from);
        stages->strays += rank > 0 && own <= from;
    }
}

int pa_find_stages(pa_stages *stages, pa_pool *pool, const pyaco_shop *shop)
{
    pa_ranking ranking;
    int *leaders = PA_TAKE(pool, shop->machine_count, int), ranked = 0, group, k;
    ranking.shop = shop;
    ranking.group = PA_TAKE(pool, shop->step_count, int);
    ranking.is_held = PA_TAKE(pool, shop->step_count, int);
    ranking.size = PA_TAKE(pool, shop->machine_count, int);
    ranking.rank = PA_TAKE(pool, shop->machine_count, int);
    ranking.waiting = PA_TAKE(pool, shop->machine_count, int);
    ranking.is_owed = shop->materials ? PA_TAKE(pool, shop->materials->count, int) : NULL;
    stages->of_step = PA_TAKE(pool, shop->step_count, int);
    if (pool->failed)
        return 0;
    pa_find_groups(shop, leaders);
    for (k = 0; k < shop->step_count; k++) {
        int step = shop->topological[k];
        ranking.group[step] = leaders[shop->modes[shop->first_mode[step]].machine];
        ranking.size[ranking.group[step]] += k >= shop->front_count;
    }
    while ((group = next_group(&ranking)) >= 0) {
        if (ranked == MOST_STAGES)
            return 0;
        ranking.rank[group] = ++ranked;
    }
    stages->count = 2 * ranked + 1;
    place_steps(stages, &ranking);
    return ranked > 1;
}
