/* Keeping and blending elite plans. */
#include "elites.h"

#define LEAST_BLEND 0.3 /* the share that each parent has at least */
#define LEAST_PULL 0.2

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
static void admit_elite(pa_elites *self, const pa_elite *elite, int is_new)
{
    const pyaco_shop *shop = self->layout->shop;
    int is_near[PA_MOST_ELITES], k;
    for (k = 0; k < self->count; k++) {
        is_near[k] =
            distance_between(self, elite, self->members + k) <= self->spacing * shop->step_count;
        if (is_near[k] && pa_is_better(shop, self->members[k].score, elite->score))
            return;
    }
    PA_SPEND(self->search, (double)self->count * shop->step_count / 4);
    while (k-- > 0)
        if (is_near[k])
            drop_elite(self, self->members + k);
    if (self->count >= self->room) {
        if (pa_is_better(shop, worst_elite(self)->score, elite->score))
            return;
        drop_elite(self, worst_elite(self));
    }
    if (!has_room(self, self->members + self->count))
        return;
    pa_copy_sequence(self->members[self->count].modes, elite->modes, 3 * shop->step_count);
    self->members[self->count].score = elite->score;
    self->members[self->count++].is_new = is_new;
}

void pa_elites_offer(pa_elites *self)
{
    pa_layout *layout = self->layout;
    int step;
    if (!has_room(self, &self->candidate))
        return;
    pa_layout_sort(layout, layout->shop->front_count, layout->shop->step_count);
    for (step = 0; step < layout->shop->step_count; step++) {
        self->candidate.modes[step] = layout->nodes[step].mode_index;
        self->candidate.slots[step] = layout->nodes[step].slot;
        self->candidate.previous[step] = layout->nodes[step].previous;
    }
    self->candidate.score = pa_layout_score(layout);
    admit_elite(self, &self->candidate, 1);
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

/* Draws one order's steps towards the start or the end, which no short move does. */
static void kick_order(pa_elites *self)
{
    const pyaco_shop *shop = self->layout->shop;
    int order = pa_below(self->search, shop->order_count), k;
    double goal = pa_below(self->search, 2) ? shop->front_count : shop->step_count;
    double pull = LEAST_PULL + (1 - LEAST_PULL) * PA_UNIFORM(self->search),
           *keys = self->layout->keys;
    const pa_neighbour *link;
    for (k = shop->front_count; k < shop->step_count; k++) {
        int step = shop->topological[k];
        if (shop->owner[step] == order)
            keys[step] += pull * (goal - keys[step]);
        PA_EACH (link, shop->before, step)
            keys[step] = PA_MAX(keys[step], keys[link->step] + 0.01);
    }
}

int pa_elites_blend(pa_elites *self, int kicks)
{
    pa_layout *layout = self->layout;
    const pyaco_shop *shop = layout->shop;
    const pa_elite *one, *other;
    double share;
    int step, slot;
    if (self->count < 2)
        return 0;
    one = self->members + pa_below(self->search, self->count);
    other = self->members + pa_below(self->search, self->count - 1);
    other += other >= one;
    share = LEAST_BLEND + (1 - 2 * LEAST_BLEND) * PA_UNIFORM(self->search);
    share = kicks ? 1 : share;
    /* A step that is before another in both stays before it, so every link holds. */
    for (step = 0; step < shop->step_count; step++)
        layout->keys[step] = share * one->slots[step] + (1 - share) * other->slots[step];
    while (kicks-- > 0)
        kick_order(self);
    pa_sort(layout->keys, shop->step_count, layout->room, layout->step_at);
    pa_layout_clear(layout);
    for (slot = shop->front_count; slot < shop->step_count; slot++) {
        const pa_elite *parent = PA_UNIFORM(self->search) < share ? one : other;
        pa_layout_append(layout, parent->modes[layout->step_at[slot]], slot);
    }
    return 1;
}
