/* Admitting and dropping elite plans. */
#include "elites.h"

void pa_elites_init(pa_elites *self, pyaco_search *search, pa_layout *layout)
{
    self->search = search;
    self->layout = layout;
    self->room = PA_MOST_ELITES;
}

/* Room is taken only when it is needed, since a large shop never ends a second run. */
static int has_room(pa_elites *self, pa_elite *elite)
{
    int steps = self->layout->shop->step_count;
    if (!elite->modes && (elite->modes = PA_TAKE(&self->search->pool, 3 * steps, int)) != NULL) {
        elite->slots = elite->modes + steps;
        elite->previous = elite->slots + steps;
    }
    return elite->modes != NULL;
}

static int distance_between(const pa_elites *self, const pa_elite *one, const pa_elite *other)
{
    int distance = 0, step;
    for (step = 0; step < self->layout->shop->step_count; step++)
        distance +=
            one->previous[step] != other->previous[step] || one->modes[step] != other->modes[step];
    return distance;
}

static pa_elite *worst_elite(pa_elites *self)
{
    pa_elite *worst = self->members, *each;
    for (each = self->members; each < self->members + self->count; each++)
        if (pa_is_better(self->layout->shop, worst->score, each->score))
            worst = each;
    return worst;
}

static void drop_elite(pa_elites *self, pa_elite *elite)
{
    pa_elite dropped = *elite;
    *elite = self->members[--self->count];
    self->members[self->count] = dropped; /* with its room */
}

/* It takes the place of all that are too near it, if none of them is better. */
static double admit_elite(pa_elites *self, const pa_elite *elite, int is_new)
{
    const pyaco_shop *shop = self->layout->shop;
    int is_near[PA_MOST_ELITES], is_gain = 1, beaten = 0, rivals = self->count, k;
    if (self->count >= self->room && pa_is_better(shop, worst_elite(self)->score, elite->score))
        return 0;
    for (k = 0; k < self->count; k++) {
        is_near[k] =
            distance_between(self, elite, self->members + k) <= self->spacing * shop->step_count;
        if (is_near[k] && pa_is_better(shop, self->members[k].score, elite->score))
            return 0;
        if (pa_is_below(shop, elite->score.first, self->members[k].score.first))
            beaten++;
        else if (is_near[k])
            is_gain = 0;
    }
    PA_SPEND(self->search, (double)self->count * shop->step_count / 4);
    while (k-- > 0)
        if (is_near[k])
            drop_elite(self, self->members + k);
    if (self->count >= self->room)
        drop_elite(self, worst_elite(self));
    if (!has_room(self, self->members + self->count))
        return 0;
    pa_copy_sequence(self->members[self->count].modes, elite->modes, 3 * shop->step_count);
    self->members[self->count].score = elite->score;
    self->members[self->count++].is_new = is_new;
    return is_gain ? (double)beaten / (rivals + 1) : 0;
}

double pa_elites_offer(pa_elites *self)
{
    pa_layout *layout = self->layout;
    int step;
    if (!has_room(self, &self->candidate))
        return 0;
    pa_layout_sort(layout, layout->shop->front_count, layout->shop->step_count);
    for (step = 0; step < layout->shop->step_count; step++) {
        self->candidate.modes[step] = layout->nodes[step].mode_index;
        self->candidate.slots[step] = layout->nodes[step].slot;
        self->candidate.previous[step] = layout->nodes[step].previous;
    }
    self->candidate.score = pa_layout_score(layout);
    return admit_elite(self, &self->candidate, 1);
}

void pa_elites_share(pa_elites *self, const pa_elite *elite)
{
    admit_elite(self, elite, 0);
}

void pa_elites_narrow(pa_elites *self, int room)
{
    self->room = room;
    while (self->count > room)
        drop_elite(self, worst_elite(self));
}
