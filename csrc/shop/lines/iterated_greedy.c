/* Destruction, construction, descent and acceptance. */
#include "iterated_greedy.h"

int pa_greedy_init(pa_greedy *self, pyaco_search *search, pa_layout *layout)
{
    int orders = layout->shop->order_count, k;
    if (!pa_line_init(&self->line, &search->pool, layout->shop))
        return 0;
    self->search = search;
    self->sequence = PA_TAKE(&search->pool, orders, int);
    self->accepted = PA_TAKE(&search->pool, orders, int);
    self->visits = PA_TAKE(&search->pool, orders, int);
    if (search->pool.failed)
        return 0;
    /* The first construction is that of Nawaz, Enscore and Ham: the longest order first. */
    for (k = 0; k < orders; k++)
        layout->keys[self->visits[k] = k] = 0;
    for (k = 0; k < layout->shop->step_count; k++)
        layout->keys[k / self->line.stages] -= self->line.times[k];
    pa_sort(layout->keys, orders, layout->room, self->sequence);
    self->end = self->accepted_end = self->best_end = HUGE_VAL;
    return 1;
}

static void take_out(pa_greedy *self, int place)
{
    pa_shift(self->sequence, place, --self->count);
}

static void accept_and_destroy(pa_greedy *self)
{
    const pa_line *line = &self->line;
    double heat = line->gaps ? TOUR_HEAT : LINE_HEAT;
    double allowance = -heat * line->shop->mean_time * log(1 - PA_UNIFORM(self->search));
    int removed = line->gaps ? TOUR_REMOVED : LINE_REMOVED, k;
    if (self->end <= self->accepted_end + allowance) {
        self->accepted_end = self->end;
        pa_copy_sequence(self->accepted, self->sequence, line->orders);
    }
    pa_copy_sequence(self->sequence, self->accepted, line->orders);
    for (; removed > 0 && self->count > 1; removed--)
        take_out(self, pa_below(self->search, self->count));
    for (k = 1; k < line->orders; k++) {
        int other = pa_below(self->search, k + 1), order = self->visits[k];
        self->visits[k] = self->visits[other];
        self->visits[other] = order;
    }
    self->end = HUGE_VAL;
    self->stalled = 0;
}

static void take_out_next(pa_greedy *self)
{
    int place = 0;
    self->visited = (self->visited + 1) % self->line.orders;
    while (self->sequence[place] != self->visits[self->visited])
        place++;
    take_out(self, place);
}

int pa_greedy_step(pa_greedy *self)
{
    double end;
    if (self->stalled >= self->line.orders)
        accept_and_destroy(self);
    if (self->count == self->line.orders)
        take_out_next(self);
    end = pa_insert_best(&self->line, self->sequence, self->count, self->sequence[self->count]);
    if (++self->count < self->line.orders)
        return 0;
    self->stalled = end < self->end ? 0 : self->stalled + 1;
    self->end = end;
    if (end >= self->best_end)
        return 0;
    self->best_end = end;
    return 1;
}

void pa_lay_out_line(const pa_greedy *self, pa_layout *layout)
{
    const pa_line *line = &self->line;
    int place, stage;
    pa_layout_clear(layout);
    for (place = 0; place < line->orders; place++)
        for (stage = 0; stage < line->stages; stage++)
            pa_layout_append(layout,
                             line->routes.steps[self->sequence[place] * line->stages + stage],
                             place * line->stages + stage);
}
