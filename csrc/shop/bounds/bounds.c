/* Refuting targets, and the bounds that follow. */
#include "bounds.h"

#include <assert.h>
#include <math.h>

#include "../model/groups.h"
#include "../timing/heads_and_tails.h"

/* Sorts items by the set that each is in, which is -1 for none. */
static void gather_sets(pa_sets *sets, pa_pool *pool, const int *set_of, int items, int count)
{
    int k;
    sets->first = PA_TAKE(pool, count + 2, int);
    sets->items = PA_TAKE(pool, items, int);
    if (pool->failed)
        return;
    for (k = 0; k < items; k++)
        sets->first[set_of[k] + 2] += set_of[k] >= 0;
    for (k = 0; k < count; k++)
        sets->first[k + 2] += sets->first[k + 1];
    for (k = 0; k < items; k++)
        if (set_of[k] >= 0)
            sets->items[sets->first[set_of[k] + 1]++] = k;
}

static void find_groups(pa_bounds *self, int *leaders, int *set_of)
{
    const pyaco_shop *shop = self->alone.shop;
    int machines = shop->machine_count, k;
    pa_find_groups(shop, leaders);
    gather_sets(&self->group_machines, self->pool, leaders, machines, machines);
    for (k = 0; k < shop->step_count; k++) {
        int counts =
            self->alone.nodes[k].slot >= shop->front_count && pa_takes_working_time(shop, k);
        set_of[k] = counts ? leaders[shop->modes[shop->first_mode[k]].machine] : -1;
    }
    gather_sets(&self->group_steps, self->pool, set_of, shop->step_count, machines);
    for (k = 0; k < shop->step_count; k++) {
        int is_bound = set_of[k] >= 0 && shop->first_mode[k + 1] == shop->first_mode[k] + 1;
        set_of[k] = is_bound ? shop->modes[shop->first_mode[k]].machine : -1;
    }
    gather_sets(&self->bound_steps, self->pool, set_of, shop->step_count, machines);
}

static void find_densities(pa_bounds *self, int group)
{
    const pyaco_shop *shop = self->alone.shop;
    const int *step, *first = self->group_steps.items + self->group_steps.first[group];
    const int *last = self->group_steps.items + self->group_steps.first[group + 1];
    double *work = self->processing; /* by order */
    for (step = first; step < last; step++)
        work[shop->owner[*step]] = 0;
    for (step = first; step < last; step++)
        work[shop->owner[*step]] += pa_least_time(shop, *step);
    for (step = first; step < last; step++) {
        int order = shop->owner[*step];
        double weight = PA_IS_MINIMAX(shop) ? 1 : shop->orders[order].weight;
        self->density[*step] = weight / PA_MAX(work[order], 1);
    }
}

void pa_bounds_init(pa_bounds *self, pa_pool *pool, const pyaco_shop *shop)
{
    int steps = shop->step_count, k;
    int *leaders = PA_TAKE(pool, shop->machine_count, int), *set_of = PA_TAKE(pool, steps, int);
    self->pool = pool;
    self->starts = PA_TAKE(pool, steps, double);
    self->deadlines = PA_TAKE(pool, steps, double);
    self->alone_lateness = PA_TAKE(pool, shop->order_count, double);
    self->density = PA_TAKE(pool, steps, double);
    self->processing = PA_TAKE(pool, steps, double);
    self->release = PA_TAKE(pool, steps, double);
    self->due = PA_TAKE(pool, steps, double);
    self->kept.entries = PA_TAKE(pool, steps, pa_keyed);
    pa_layout_init_relaxed(&self->alone, pool, shop);
    if (pool->failed)
        return;
    find_groups(self, leaders, set_of);
    for (k = 0; k < shop->machine_count && !pool->failed; k++)
        find_densities(self, k);
    pa_find_earliest(&self->alone, self->starts);
    for (k = 0; k < shop->order_count; k++)
        self->alone_lateness[k] =
            pa_lateness(shop->orders + k, self->alone.nodes + shop->orders[k].last_step);
    self->value = pa_layout_score(&self->alone).first;
    self->survivor = HUGE_VAL;
}

/* Whether the one-machine solver shows that some job must be late. */
static int must_be_late(pa_bounds *self, const pyaco_jobs *jobs)
{
    pyaco_search *search = NULL;
    double bound = 0;
    pyaco_error error = pyaco_lower_bound(jobs, &bound);
    long work;
    if (!error && bound <= 0 && jobs->count <= EXACT_STEPS)
        error = pyaco_exact_create(jobs, NULL, &search);
    for (work = 0; search && !error && work < EXACT_WORK; work += EXACT_WORK / 100) {
        const pyaco_progress *progress = pyaco_progress_of(search);
        bound = progress->lower_bound;
        if (bound > 0 || progress->best <= 0 || progress->state != PYACO_RUNNING)
            break;
        error = pyaco_advance(search, EXACT_WORK / 100);
    }
    pyaco_free(search);
    self->work += (double)work + STEP_WORK * jobs->count;
    self->pool->failed |= error == PYACO_NO_MEMORY;
    return !error && bound > 0;
}

static int machine_refutes(pa_bounds *self, int machine)
{
    const pyaco_shop *shop = self->alone.shop;
    const pa_node *ring = self->alone.nodes + PA_RING_OF(&self->alone, machine);
    pyaco_jobs jobs;
    int count = 0, k;
    for (k = self->bound_steps.first[machine]; k < self->bound_steps.first[machine + 1]; k++) {
        int step = self->bound_steps.items[k];
        if (self->deadlines[step] == HUGE_VAL)
            continue;
        self->processing[count] = shop->modes[shop->first_mode[step]].time;
        self->release[count] =
            pa_worked_by(ring->mode.calendar, PA_MAX(self->starts[step], ring->end));
        self->due[count++] = pa_worked_by(ring->mode.calendar, self->deadlines[step]);
    }
    jobs.count = count;
    jobs.processing = self->processing;
    jobs.release = self->release;
    jobs.due = self->due;
    return count > 1 && must_be_late(self, &jobs);
}

static double capacity_of(pa_bounds *self, int group, double from, double until)
{
    double total = 0;
    int k;
    for (k = self->group_machines.first[group]; k < self->group_machines.first[group + 1]; k++) {
        const pa_node *ring =
            self->alone.nodes + PA_RING_OF(&self->alone, self->group_machines.items[k]);
        double hours = pa_worked_by(ring->mode.calendar, until) -
                       pa_worked_by(ring->mode.calendar, PA_MAX(from, ring->end));
        total += PA_MAX(hours, 0);
        self->work++;
    }
    return total;
}

/* The least weight to give up among a group's steps that cannot start before `from`. They are in
 * order of their deadlines. Orders that are too late alone are counted elsewhere. */
static double weight_over(pa_bounds *self, int group, double from, double target)
{
    const pyaco_shop *shop = self->alone.shop;
    double load = 0, capacity = 0, lost = 0, *left = self->processing;
    int k;
    self->kept.count = 0;
    for (k = self->group_steps.first[group]; k < self->group_steps.first[group + 1]; k++) {
        int step = self->group_steps.items[k];
        if (self->starts[step] < from || self->alone_lateness[shop->owner[step]] > target)
            continue;
        load += left[step] = pa_least_time(shop, step);
        pa_heap_push(&self->kept, self->density[step], step);
        if (load > capacity)
            capacity = capacity_of(self, group, from, self->deadlines[step]);
        while (load > capacity) {
            int cheapest = self->kept.entries[0].item;
            double cut = PA_MIN(left[cheapest], load - capacity);
            lost += cut * self->density[cheapest];
            load -= cut;
            if ((left[cheapest] -= cut) == 0)
                pa_heap_remove(&self->kept, 0);
        }
    }
    return lost;
}

/* The most that any one group must give up. The deadlines are those of the target. */
static double weight_lost(pa_bounds *self, double target)
{
    double most = 0;
    int group, k;
    for (group = 0; group < self->alone.shop->machine_count; group++) {
        int *steps = self->group_steps.items + self->group_steps.first[group];
        int count = self->group_steps.first[group + 1] - self->group_steps.first[group];
        double first = HUGE_VAL, tried = -1;
        if (count < 2)
            continue;
        pa_sort_again(self->deadlines, count, self->alone.room, steps);
        for (k = 0; k < count; k++)
            first = PA_MIN(first, self->starts[steps[k]]);
        for (k = 0; k <= HEAD_SAMPLES; k++) {
            double from = k ? self->starts[steps[(k - 1) * count / HEAD_SAMPLES]] : first;
            double lost = from == tried ? 0 : weight_over(self, group, from, target);
            most = PA_MAX(most, lost);
            tried = from;
        }
        self->work += STEP_WORK * count;
    }
    return most;
}

static int bisect_targets(pa_bounds *self, double reached)
{
    double upper = PA_MIN(self->survivor, reached), target;
    int is_refuted, machine;
    if (self->value >= upper)
        return 0;
    target = floor((self->value + upper - 1) / 2);
    pa_find_deadlines(self->alone.shop, target, self->deadlines);
    is_refuted = weight_lost(self, target) > 0;
    for (machine = 0; machine < self->alone.shop->machine_count && !is_refuted; machine++)
        is_refuted = machine_refutes(self, machine);
    if (is_refuted)
        self->value = target + 1;
    else
        self->survivor = target;
    return 1;
}

/* A sum over whole ticks is whole if the weights are. */
static double rounded_bound(const pyaco_shop *shop, double sum)
{
    sum -= SUM_ROUNDING * sum;
    return shop->has_whole_weights ? ceil(sum) : sum;
}

static int count_late(pa_bounds *self)
{
    const pyaco_shop *shop = self->alone.shop;
    double lightest = HUGE_VAL, lost;
    int k;
    pa_find_deadlines(shop, 0, self->deadlines);
    for (k = 0; k < shop->order_count; k++)
        if (self->alone_lateness[k] <= 0)
            lightest = PA_MIN(lightest, shop->orders[k].weight);
    if ((lost = rounded_bound(shop, weight_lost(self, 0))) > 0)
        self->value += PA_MAX(lost, lightest);
    return 0;
}

/* The weight that is later than a target only falls as the target rises. So over a strip of targets
 * it is at least what it is at the last. The first rounds double the strips until they span all. */
static int integrate_strip(pa_bounds *self)
{
    const pyaco_shop *shop = self->alone.shop;
    double width = PA_MAX(self->width, 1),
           target = width * (self->rounds ? self->rounds : STRIPS) - 1;
    double lost, alone = 0;
    int k;
    pa_find_deadlines(shop, target, self->deadlines);
    lost = weight_lost(self, target);
    if (self->rounds == 0) {
        self->width = lost > 0 ? 2 * width : width;
        self->rounds = lost == 0;
        self->survivor = self->value;
        return 1;
    }
    for (k = 0; k < shop->order_count; k++) { /* those whose lateness alone ends in this strip */
        double inside = self->alone_lateness[k] - (target + 1 - width);
        if (inside > 0 && self->alone_lateness[k] <= target)
            alone += shop->orders[k].weight * inside;
    }
    self->gain += PA_MAX(lost * width - alone, 0);
    self->value = self->survivor + rounded_bound(shop, self->gain);
    return self->rounds++ < STRIPS;
}

int pa_bounds_step(pa_bounds *self, double reached)
{
    const pyaco_shop *shop = self->alone.shop;
    int goes_on;
    self->work += 2 * shop->mode_count + shop->machine_count;
    if (PA_IS_MINIMAX(shop))
        goes_on = bisect_targets(self, reached);
    else
        goes_on = shop->objective == PYACO_LATE ? count_late(self) : integrate_strip(self);
    assert(!pa_is_below(shop, reached, self->value));
    return goes_on;
}
