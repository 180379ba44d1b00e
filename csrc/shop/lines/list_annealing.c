/* Drawing moves of a list, and judging them. */
#include "list_annealing.h"

#include <math.h>

#include "../trials/tally.h"

int pa_list_annealer_init(pa_list_annealer *self, pyaco_search *search, const pa_layout *layout,
                          int may_mirror)
{
    int orders = layout->shop->order_count;
    if (!pa_sketch_init(&self->sketch, &search->pool, layout, may_mirror))
        return 0;
    self->search = search;
    self->list = PA_TAKE(&search->pool, orders, int);
    self->tried = PA_TAKE(&search->pool, orders, int);
    self->best = PA_TAKE(&search->pool, orders, int);
    return !search->pool.failed;
}

void pa_list_as_laid_out(pa_list_annealer *self, pa_layout *layout)
{
    const pa_chains *routes = &self->sketch.routes;
    int order;
    for (order = 0; order < routes->count; order++) {
        const pa_node *last = layout->nodes + layout->shop->orders[order].last_step;
        const pa_node *first = PA_CHAIN_LENGTH(*routes, order)
                                   ? layout->nodes + routes->steps[routes->first[order]]
                                   : last;
        layout->keys[order] = self->sketch.is_mirrored ? -last->end : first->end - first->mode.time;
    }
    pa_sort(layout->keys, routes->count, layout->room, self->list);
    self->best_value = HUGE_VAL;
}

/* Of a mirrored sketch, the step that the order starts with. */
static int closing_step(const pa_line_sketch *sketch, int order)
{
    if (sketch->is_mirrored && PA_CHAIN_LENGTH(sketch->routes, order))
        return sketch->routes.steps[sketch->routes.first[order]];
    return sketch->layout->shop->orders[order].last_step;
}

/* Returns the cost. It keeps the list if that is the best by the first aim. */
static double judge(pa_list_annealer *self, const int *list)
{
    const pyaco_shop *shop = self->sketch.layout->shop;
    double total, worst = -HUGE_VAL, sum = 0, value;
    int k;
    pa_sketch(&self->sketch, list);
    total = self->cost.changeover * self->sketch.changeovers;
    for (k = 0; k < shop->order_count; k++) {
        const pa_order *order = shop->orders + k;
        double end = self->sketch.ends[closing_step(&self->sketch, k)];
        double lateness = pa_worked_by(order->calendar, end) - order->due;
        total += pa_order_cost(&self->cost, order, lateness);
        worst = PA_MAX(worst, lateness);
        sum += pa_loss(shop, order, lateness);
    }
    if ((value = PA_IS_MINIMAX(shop) ? worst : sum) < self->best_value) {
        self->best_value = value;
        pa_copy_sequence(self->best, list, shop->order_count);
    }
    return PA_IS_MINIMAX(shop) ? worst + RUNNERS_UP * total : total;
}

/* Two orders change places, or one moves, or a few that stand together do. */
static void draw_list_move(pa_list_annealer *self, int count)
{
    int reach = PA_UNIFORM(self->search) < FAR_LIST_SHARE ? count : NEAR_IN_LIST;
    int from = pa_below(self->search, count), lowest = PA_MAX(from - reach, 0);
    int to = lowest + pa_below(self->search, PA_MIN(from + reach, count - 1) - lowest);
    int length = 1, back;
    double kind = PA_UNIFORM(self->search);
    to += to >= from;
    pa_copy_sequence(self->tried, self->list, count);
    if (kind < LIST_SWAP_SHARE) {
        self->tried[from] = self->list[to];
        self->tried[to] = self->list[from];
        return;
    }
    if (kind < LIST_SWAP_SHARE + LIST_BLOCK_SHARE)
        length = 2 + pa_below(self->search, LONGEST_LIST_BLOCK - 1);
    for (back = from < to ? -1 : 1; length > 0 && PA_WITHIN(from, 0, count - 1); length--) {
        pa_shift(self->tried, from, to);
        from += back;
        to += back;
    }
}

double pa_anneal_list(pa_list_annealer *self, double heat)
{
    const pyaco_shop *shop = self->sketch.layout->shop;
    double held;
    int k;
    if (PA_IS_MINIMAX(shop)) {
        self->cost.target = PA_MIN(self->best_value - shop->mean_time, self->cost.target);
        self->temperature = shop->mean_time * LIST_COLDEST * pow(LIST_HOTTEST / LIST_COLDEST, heat);
    }
    held = judge(self, self->list);
    for (k = 1; k < LIST_BATCH; k++) {
        double allowance = -self->temperature * log(1 - PA_UNIFORM(self->search)), tried;
        draw_list_move(self, shop->order_count);
        if ((tried = judge(self, self->tried)) <= held + allowance) {
            held = tried;
            pa_copy_sequence(self->list, self->tried, shop->order_count);
        }
    }
    return LIST_BATCH * pa_sketching_work(shop);
}

void pa_sketch_best(pa_list_annealer *self, pa_layout *layout)
{
    const pyaco_shop *shop = layout->shop;
    int k;
    pa_sketch(&self->sketch, self->best);
    for (k = shop->front_count; k < shop->step_count; k++)
        layout->keys[shop->topological[k]] = pa_sketched_start(&self->sketch, shop->topological[k]);
}
