/* Knowing a plain line, and inserting an order into its sequence. */
#include "line.h"

static int has_only_work(const pyaco_shop *shop)
{
    int k;
    if (shop->objective != PYACO_MAKESPAN || shop->front_count > 0 || shop->has_calendars ||
        shop->has_changeovers || shop->mode_count > shop->step_count || PA_MAY_OVERLAP(shop) ||
        shop->materials ||
        (shop->needs && (shop->needs->most_held > 0 || !PA_HAS_LONGEST_WAITS(shop))))
        return 0;
    for (k = 0; k < shop->step_count; k++)
        if (shop->release[k] > 0 || shop->machines[shop->modes[k].machine].busy_until > 0)
            return 0;
    return shop->step_count == shop->order_count * shop->machine_count && shop->machine_count > 1;
}

/* Whether a step follows just the one before it in its route, with no wait or with any. */
static int follows_plainly(const pyaco_shop *shop, const int *step, int stage)
{
    const pa_neighbour *link = shop->before.steps + shop->before.first[*step];
    if (shop->before.first[*step + 1] - shop->before.first[*step] != (stage > 0))
        return 0;
    return stage == 0 || (link->step == step[-1] && link->wait == 0 &&
                          (!shop->lots || shop->lots->links[link->link].longest_wait == 0));
}

static int read_times(pa_line *self)
{
    const pyaco_shop *shop = self->shop;
    int order, stage;
    for (order = 0; order < self->orders; order++) {
        const int *route = self->routes.steps + self->routes.first[order];
        if (PA_CHAIN_LENGTH(self->routes, order) != self->stages)
            return 0;
        for (stage = 0; stage < self->stages; stage++) {
            const pa_mode *mode = shop->modes + route[stage];
            if (mode->machine != shop->modes[self->routes.steps[stage]].machine ||
                !follows_plainly(shop, route + stage, stage))
                return 0;
            self->times[order * self->stages + stage] = mode->time;
        }
    }
    return 1;
}

static void find_gaps(pa_line *self)
{
    int stages = self->stages, one, other, stage;
    for (one = 0; one <= self->orders; one++)
        for (other = 0; other <= self->orders; other++) {
            double lead = 0, gap = 0;
            for (stage = 0; stage < stages; stage++) {
                lead += self->times[one * stages + stage];
                gap = PA_MAX(gap, lead);
                lead -= self->times[other * stages + stage];
            }
            self->gaps[one * (self->orders + 1) + other] = gap;
        }
}

int pa_line_init(pa_line *self, pa_pool *pool, const pyaco_shop *shop)
{
    int cells = shop->step_count + shop->machine_count;
    if (shop->order_count > MOST_LINE_ORDERS || !has_only_work(shop))
        return 0;
    self->shop = shop;
    self->orders = shop->order_count;
    self->stages = shop->machine_count;
    pa_routes_init(&self->routes, pool, shop);
    self->times = PA_TAKE(pool, cells, double);
    self->heads = PA_TAKE(pool, cells, double);
    self->tails = PA_TAKE(pool, cells, double);
    if (pool->failed || !read_times(self))
        return 0;
    if (shop->lots)
        self->gaps = PA_TAKE(pool, (self->orders + 1) * (self->orders + 1), double);
    if (self->gaps)
        find_gaps(self);
    return !pool->failed;
}

/* Each of these finds the best place for an order, and returns the end that it gives. */

/* Without waits, the line is a travelling salesman's tour (Piehler, 1960). */
static double seek_in_tour(const pa_line *self, const int *sequence, int count, int order,
                           int *best)
{
    int width = self->orders + 1, before = self->orders, place;
    double length = 0, least = HUGE_VAL;
    for (place = 0; place <= count; place++) {
        int after = place < count ? sequence[place] : self->orders;
        double gap = self->gaps[before * width + after];
        double added = self->gaps[before * width + order] + self->gaps[order * width + after] - gap;
        if (added < least) {
            least = added;
            *best = place;
        }
        length += gap;
        before = after;
    }
    return length + least;
}

static void find_heads_and_tails(pa_line *self, const int *sequence, int count)
{
    int stages = self->stages, place, stage;
    for (stage = 0; stage < stages; stage++)
        self->tails[count * stages + stage] = 0;
    for (place = 0; place < count; place++) {
        int mirrored = count - 1 - place;
        const double *times = self->times + sequence[place] * stages;
        const double *later_times = self->times + sequence[mirrored] * stages;
        double *heads = self->heads + place * stages, *tails = self->tails + mirrored * stages;
        double head = 0, tail = 0;
        for (stage = 0; stage < stages; stage++) {
            int back = stages - 1 - stage;
            heads[stages + stage] = head = PA_MAX(head, heads[stage]) + times[stage];
            tails[back] = tail = PA_MAX(tail, tails[stages + back]) + later_times[back];
        }
    }
}

/* After Taillard (1990). Of equal places it takes the one whose paths are shortest in all. */
static double seek_by_heads(pa_line *self, const int *sequence, int count, int order, int *best)
{
    const double *times = self->times + order * self->stages;
    double least = HUGE_VAL, least_total = 0;
    int place, stage;
    find_heads_and_tails(self, sequence, count);
    for (place = 0; place <= count; place++) {
        const double *heads = self->heads + place * self->stages;
        const double *tails = self->tails + place * self->stages;
        double end = 0, longest = 0, total = 0;
        for (stage = 0; stage < self->stages && longest <= least; stage++) {
            end = PA_MAX(end, heads[stage]) + times[stage];
            longest = PA_MAX(longest, end + tails[stage]);
            total += end + tails[stage];
        }
        if (longest < least || (longest == least && total < least_total)) {
            least = longest;
            least_total = total;
            *best = place;
        }
    }
    return least;
}

double pa_insert_best(pa_line *self, int *sequence, int count, int order)
{
    int place = 0;
    double end = self->gaps ? seek_in_tour(self, sequence, count, order, &place)
                            : seek_by_heads(self, sequence, count, order, &place);
    for (; count > place; count--)
        sequence[count] = sequence[count - 1];
    sequence[place] = order;
    return end;
}

double pa_insertion_work(const pa_line *self)
{
    return 2 + LINE_CELL_WORK * self->orders * (self->gaps ? 1 : self->stages);
}
