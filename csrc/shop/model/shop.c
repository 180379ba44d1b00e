/* Checking a shop's data, and indexing it. */
#include "shop.h"

#include <math.h>
#include <stdlib.h>

#define MOST_WEIGHT 1e100 /* so that no weighted sum overflows */
#define MOST_PERIODS 10000000

static int is_ticks(double time)
{
    return time >= 0 && time < PA_EXACT_LIMIT && time == floor(time);
}

static int is_listed(int count, const void *items, int least, int most)
{
    return PA_WITHIN(count, least, most) && (items || count == 0);
}

static int has_counts(const pyaco_shop_data *data)
{
    return (unsigned)data->objective <= PYACO_MAKESPAN &&
           is_listed(data->step_count, data->release, 1, PYACO_MAX_STEPS) &&
           is_listed(data->mode_count, data->modes, 1, PYACO_MAX_MODES) &&
           is_listed(data->link_count, data->links, 0, PYACO_MAX_ARCS) &&
           is_listed(data->order_count, data->orders, 1, data->step_count) &&
           is_listed(data->machine_count, data->machines, 1, PYACO_MAX_MACHINES) &&
           is_listed(data->calendar_count, data->calendars, 0, PYACO_MAX_MACHINES) &&
           is_listed(data->table_count, data->tables, 0, PYACO_MAX_MACHINES) &&
           is_listed(data->front_count, data->front, 0, data->step_count);
}

/* Each of these returns the most that its part can add to a completion, or HUGE_VAL if invalid. */

static double reach_of_calendar(const pyaco_calendar *calendar)
{
    int k;
    if (!is_listed(calendar->count, calendar->begins, 1, MOST_PERIODS) || !calendar->ends)
        return HUGE_VAL;
    for (k = 0; k < calendar->count; k++)
        if (!is_ticks(calendar->begins[k]) ||
            (k > 0 &&
             !(is_ticks(calendar->ends[k - 1]) &&
               PA_WITHIN(calendar->ends[k - 1], calendar->begins[k - 1] + 1, calendar->begins[k]))))
            return HUGE_VAL;
    return calendar->begins[calendar->count - 1];
}

static double reach_of_table(const pyaco_table *table)
{
    double longest = 0;
    long families = table->families, k;
    if (!table->times || families == 0 ||
        !PA_WITHIN(families, -PYACO_MAX_FAMILIES - 1, PYACO_MAX_FAMILIES + 1))
        return HUGE_VAL;
    for (k = 0; k < (families > 0 ? families * families : -2 * families - 1); k++)
        longest = is_ticks(table->times[k]) ? PA_MAX(longest, table->times[k]) : HUGE_VAL;
    return longest;
}

static int families_of(const pyaco_shop_data *data, int machine)
{
    int table = data->machines[machine].table;
    return table < 0 ? 1 : abs(data->tables[table].families);
}

static double reach_of_machine(const pyaco_shop_data *data, int index)
{
    const pyaco_machine *machine = data->machines + index;
    int is_valid = PA_WITHIN(machine->calendar, -1, data->calendar_count - 1) &&
                   PA_WITHIN(machine->table, -1, data->table_count - 1) &&
                   PA_WITHIN(machine->set_up_for, -1, families_of(data, index) - 1) &&
                   is_ticks(machine->busy_until);
    return is_valid ? machine->busy_until : HUGE_VAL;
}

static double reach_of_modes(const pyaco_shop_data *data)
{
    double total = 0, longest = 0;
    int step = 0, k;
    for (k = 0; k < data->mode_count; k++) {
        const pyaco_mode *mode = data->modes + k;
        if (!PA_WITHIN(mode->step, step, step + (k > 0)) || !is_ticks(mode->time) ||
            !PA_WITHIN(mode->machine, 0, data->machine_count - 1) ||
            !PA_WITHIN(mode->family, 0, families_of(data, mode->machine) - 1))
            return HUGE_VAL;
        if (mode->step > step) {
            total += longest;
            longest = 0;
        }
        step = mode->step;
        longest = PA_MAX(longest, mode->time);
    }
    return step == data->step_count - 1 ? total + longest : HUGE_VAL;
}

static double reach_of_link(const pyaco_shop_data *data, const pyaco_link *link)
{
    int last = data->step_count - 1;
    int is_valid = PA_WITHIN(link->before, 0, last) && PA_WITHIN(link->after, 0, last);
    return is_valid && is_ticks(link->wait) ? link->wait : HUGE_VAL;
}

static double reach_of_order(const pyaco_shop_data *data, const pyaco_order *order)
{
    double due = order->due == HUGE_VAL ? 0 : fabs(order->due);
    int is_valid = PA_WITHIN(order->last_step, 0, data->step_count - 1) &&
                   PA_WITHIN(order->calendar, -1, data->calendar_count - 1) &&
                   PA_WITHIN(order->weight, 0, MOST_WEIGHT) && is_ticks(due);
    return is_valid ? due : HUGE_VAL;
}

static double greater(double one, double other)
{
    return PA_MAX(one, other);
}

static int is_valid_shop(const pyaco_shop_data *data, const pyaco_shop_rules *rules)
{
    double start = 0, changeover = 0, waits = 0, due = 0;
    int k;
    if (!has_counts(data))
        return 0;
    for (k = 0; k < data->calendar_count; k++)
        start = greater(start, reach_of_calendar(data->calendars + k));
    for (k = 0; k < data->table_count; k++)
        changeover = greater(changeover, reach_of_table(data->tables + k));
    for (k = 0; k < data->machine_count; k++)
        start = greater(start, reach_of_machine(data, k));
    for (k = 0; k < data->step_count; k++)
        start = greater(start, is_ticks(data->release[k]) ? data->release[k] : HUGE_VAL);
    for (k = 0; k < data->link_count; k++)
        waits += reach_of_link(data, data->links + k);
    for (k = 0; k < data->order_count; k++)
        due = greater(due, reach_of_order(data, data->orders + k));
    if (rules->crew)
        waits += pa_reach_of_needs(rules->crew, data);
    if (rules->lots && waits < HUGE_VAL)
        waits += rules->crew ? pa_reach_of_lots(rules, data, changeover) : HUGE_VAL;
    if (rules->materials)
        waits += rules->crew ? pa_reach_of_materials(rules->materials, data->step_count) : HUGE_VAL;
    return start < HUGE_VAL && changeover < HUGE_VAL &&
           start + reach_of_modes(data) + changeover * data->step_count + waits + 2 * due <
               PA_EXACT_LIMIT;
}

static void index_links(pa_neighbours *index, pa_pool *pool, const pyaco_shop_data *data,
                        int is_forward)
{
    const pyaco_link *link, *end;
    int step;
    index->first = PA_TAKE(pool, data->step_count + 2, int);
    index->steps = PA_TAKE(pool, data->link_count, pa_neighbour);
    if (pool->failed || data->link_count == 0)
        return;
    end = data->links + data->link_count;
    for (link = data->links; link < end; link++)
        index->first[(is_forward ? link->before : link->after) + 2]++;
    for (step = 0; step < data->step_count; step++)
        index->first[step + 2] += index->first[step + 1];
    for (link = data->links; link < end; link++) {
        int place = index->first[(is_forward ? link->before : link->after) + 1]++;
        index->steps[place].step = is_forward ? link->after : link->before;
        index->steps[place].link = (int)(link - data->links);
        index->steps[place].wait = link->wait;
    }
}

static const double *row_of_table(const pyaco_table *table, int family)
{
    if (table->families < 0)
        return table->times + (-table->families - 1 - family);
    return table->times + (size_t)family * (size_t)table->families;
}

static void describe_mode(pa_mode *mode, const pyaco_shop_data *data, const pa_calendar *calendars,
                          const double *zeros)
{
    const pyaco_machine *machine = data->machines + mode->machine;
    mode->calendar = machine->calendar < 0 ? NULL : calendars + machine->calendar;
    mode->changeovers = zeros;
    if (machine->table >= 0 && mode->family >= 0)
        mode->changeovers = row_of_table(data->tables + machine->table, mode->family);
}

static void copy_machines(pyaco_shop *shop, const pyaco_shop_data *data,
                          const pa_calendar *calendars, const double *zeros)
{
    int k;
    for (k = 0; k < data->machine_count; k++) {
        pa_machine *machine = shop->machines + k;
        machine->busy_until = data->machines[k].busy_until;
        machine->start.machine = k;
        machine->start.family = data->machines[k].set_up_for;
        describe_mode(&machine->start, data, calendars, zeros);
        shop->has_calendars |= data->machines[k].calendar >= 0;
        shop->has_changeovers |= data->machines[k].table >= 0;
    }
    for (k = 0; k < data->mode_count; k++) {
        pa_mode *mode = shop->modes + k;
        mode->step = data->modes[k].step;
        mode->machine = data->modes[k].machine;
        mode->family = data->modes[k].family;
        mode->time = data->modes[k].time;
        describe_mode(mode, data, calendars, zeros);
        shop->first_mode[mode->step + 1] = k + 1;
    }
}

/* False if a step ends two orders. */
static int copy_orders(pyaco_shop *shop, const pyaco_shop_data *data, const pa_calendar *calendars)
{
    int is_makespan = data->objective == PYACO_MAKESPAN, k;
    for (k = 0; k < data->step_count; k++)
        shop->ends_order[k] = -1;
    shop->has_whole_weights = 1;
    for (k = 0; k < data->order_count; k++) {
        const pyaco_order *given = data->orders + k;
        pa_order *order = shop->orders + k;
        if (shop->ends_order[given->last_step] >= 0)
            return 0;
        shop->ends_order[order->last_step = given->last_step] = k;
        order->calendar = is_makespan || given->calendar < 0 ? NULL : calendars + given->calendar;
        order->due = is_makespan ? 0 : given->due;
        order->weight = given->weight;
        shop->has_calendars |= order->calendar != NULL;
        shop->has_whole_weights &= order->weight == floor(order->weight);
        shop->mean_weight += order->weight / data->order_count;
    }
    shop->mean_weight = shop->mean_weight > 0 ? shop->mean_weight : 1;
    return 1;
}

/* By Kahn's algorithm. False if the links form a circle. `waiting` is zeroed room for each step. */
static int sort_steps(pyaco_shop *shop, int *waiting)
{
    const pa_neighbour *link;
    int count, k;
    for (count = 0; count < shop->front_count; count++) {
        shop->topological[count] = shop->modes[shop->front[count]].step;
        waiting[shop->topological[count]] = -1; /* so that it never comes down to 0 */
    }
    for (k = 0; k < shop->step_count; k++)
        if (waiting[k] == 0 &&
            (waiting[k] = shop->before.first[k + 1] - shop->before.first[k]) == 0)
            shop->topological[count++] = k;
    for (k = 0; k < count; k++)
        PA_EACH (link, shop->after, shop->topological[k])
            if (--waiting[link->step] == 0)
                shop->topological[count++] = link->step;
    return count == shop->step_count;
}

/* False if a step leads to no order. */
static int find_owners(pyaco_shop *shop)
{
    int k;
    for (k = shop->step_count - 1; k >= 0; k--) {
        int step = shop->topological[k], first = shop->after.first[step];
        shop->owner[step] = shop->ends_order[step];
        if (shop->owner[step] >= 0)
            continue;
        if (first == shop->after.first[step + 1])
            return 0;
        shop->owner[step] = shop->owner[shop->after.steps[first].step];
    }
    return 1;
}

/* `modes_on` is zeroed scratch, by machine. */
static void measure_queues(pyaco_shop *shop, int *modes_on)
{
    double queued_time = 0;
    int queued = 0, k;
    for (k = 0; k < shop->mode_count; k++)
        shop->shared_machines += ++modes_on[shop->modes[k].machine] == 2;
    for (k = 0; k < shop->step_count; k++) {
        double time = pa_least_time(shop, k);
        shop->total_time += time;
        if (!shop->shared_machines || modes_on[shop->modes[shop->first_mode[k]].machine] > 1) {
            queued_time += time;
            queued++;
        }
    }
    shop->shared_machines = PA_MAX(shop->shared_machines, 1);
    shop->mean_time = queued_time / PA_MAX(queued, 1);
}

/* `last` is room for a mode on each machine. */
static void find_means(pyaco_shop *shop, const pa_mode **last)
{
    int k;
    for (k = 0; k < shop->machine_count; k++)
        last[k] = &shop->machines[k].start;
    for (k = 0; k < shop->mode_count; k++) {
        const pa_mode *mode = shop->modes + k;
        shop->mean_changeover += last[mode->machine]->changeovers[mode->family] / shop->mode_count;
        last[mode->machine] = mode;
    }
    shop->mean_time = PA_MAX(shop->mean_time, PA_MAX(shop->mean_changeover, 1));
}

static pyaco_error fill_shop(pyaco_shop *shop, const pyaco_shop_data *data,
                             const pyaco_shop_rules *rules)
{
    pa_pool *pool = &shop->pool;
    int steps = data->step_count, families = 1, k;
    pa_calendar *calendars = PA_TAKE(pool, data->calendar_count, pa_calendar);
    const pa_mode **last = PA_TAKE(pool, data->machine_count, const pa_mode *);
    int *modes_on = PA_TAKE(pool, data->machine_count, int);
    int *waiting = PA_TAKE(pool, steps, int);
    const double *zeros;
    pyaco_error error;
    for (k = 0; k < data->table_count; k++)
        families = PA_MAX(families, abs(data->tables[k].families));
    zeros = PA_TAKE(pool, families, double);
    shop->release = pa_copy_times(pool, data->release, steps, steps);
    shop->modes = PA_TAKE(pool, data->mode_count, pa_mode);
    shop->first_mode = PA_TAKE(pool, steps + 1, int);
    shop->orders = PA_TAKE(pool, data->order_count, pa_order);
    shop->ends_order = PA_TAKE(pool, steps, int);
    shop->owner = PA_TAKE(pool, steps, int);
    shop->topological = PA_TAKE(pool, steps, int);
    shop->front = PA_TAKE(pool, data->front_count, int);
    shop->machines = PA_TAKE(pool, data->machine_count, pa_machine);
    index_links(&shop->before, pool, data, 0);
    index_links(&shop->after, pool, data, 1);
    for (k = 0; k < data->calendar_count && !pool->failed; k++)
        pa_calendar_init(calendars + k, pool, data->calendars + k);
    if (rules->crew)
        shop->needs = pa_copy_needs(pool, rules->crew, data, calendars);
    if (rules->lots)
        shop->lots = pa_copy_lots(pool, rules, data);
    if (rules->materials)
        shop->materials = pa_copy_materials(pool, rules->materials, steps);
    if (pool->failed)
        return PYACO_NO_MEMORY;
    for (k = 0; k < data->front_count; k++)
        shop->front[k] = data->front[k];
    copy_machines(shop, data, calendars, zeros);
    measure_queues(shop, modes_on);
    find_means(shop, last);
    if ((error = pa_check_modes(shop, shop->front, shop->front_count)) != PYACO_OK)
        return error;
    return copy_orders(shop, data, calendars) && sort_steps(shop, waiting) && find_owners(shop)
               ? PYACO_OK
               : PYACO_INVALID;
}

pyaco_error pyaco_shop_create(const pyaco_shop_data *data, pyaco_shop **out)
{
    return pyaco_shop_create_with_crew(data, NULL, out);
}

pyaco_error pyaco_shop_create_with_crew(const pyaco_shop_data *data, const pyaco_crew_data *crew,
                                        pyaco_shop **out)
{
    pyaco_shop_rules rules = {NULL, NULL, NULL};
    rules.crew = crew;
    return pyaco_shop_create_with_rules(data, &rules, out);
}

pyaco_error pyaco_shop_create_with_rules(const pyaco_shop_data *data, const pyaco_shop_rules *rules,
                                         pyaco_shop **out)
{
    pyaco_shop *shop;
    pyaco_error error;
    if (!out)
        return PYACO_INVALID;
    *out = NULL;
    if (!data || !rules || !is_valid_shop(data, rules))
        return PYACO_INVALID;
    if ((shop = calloc(1, sizeof *shop)) == NULL)
        return PYACO_NO_MEMORY;
    pa_pool_init(&shop->pool);
    shop->objective = data->objective;
    shop->step_count = data->step_count;
    shop->mode_count = data->mode_count;
    shop->order_count = data->order_count;
    shop->machine_count = data->machine_count;
    shop->front_count = data->front_count;
    if ((error = fill_shop(shop, data, rules)) == PYACO_OK)
        *out = shop;
    else
        pyaco_shop_free(shop);
    return error;
}

void pyaco_shop_free(pyaco_shop *shop)
{
    if (shop)
        pa_pool_free(&shop->pool);
    free(shop);
}

double pa_least_time(const pyaco_shop *shop, int step)
{
    double least = HUGE_VAL;
    int mode;
    for (mode = shop->first_mode[step]; mode < shop->first_mode[step + 1]; mode++)
        least = PA_MIN(least, shop->modes[mode].time);
    return least;
}

int pa_is_tied(const pyaco_shop *shop, int step)
{
    const pa_neighbour *link;
    PA_EACH (link, shop->before, step)
        if (PA_IS_TIE(shop, link))
            return 1;
    return 0;
}

int pa_mode_on(const pyaco_shop *shop, int step, int machine)
{
    int mode;
    for (mode = shop->first_mode[step]; mode < shop->first_mode[step + 1]; mode++)
        if (shop->modes[mode].machine == machine)
            return mode;
    return -1;
}

static int can_come_next(const pyaco_shop *shop, int mode, int place, char *is_done)
{
    const pa_neighbour *link;
    int step;
    if (!PA_WITHIN(mode, 0, shop->mode_count - 1) ||
        (place < shop->front_count && mode != shop->front[place]))
        return 0;
    step = shop->modes[mode].step;
    PA_EACH (link, shop->before, step)
        if (!is_done[link->step])
            return 0;
    return is_done[step]++ == 0;
}

pyaco_error pa_check_modes(const pyaco_shop *shop, const int *sequence, int count)
{
    char *is_done = calloc((size_t)shop->step_count, 1);
    int place = 0;
    if (!is_done)
        return PYACO_NO_MEMORY;
    while (sequence && place < count && can_come_next(shop, sequence[place], place, is_done))
        place++;
    free(is_done);
    return place == count ? PYACO_OK : PYACO_INVALID;
}
