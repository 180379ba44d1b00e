/* The kinds of exchange, and their odds. */
#include "exchanges.h"

#include <math.h>

#define SURVEYED 40 /* positions on each side */

void pa_drawer_init(pa_drawer *drawer, pa_timeline *line)
{
    pa_sequencer *search = line->bracket->search;
    int k;
    drawer->line = line;
    for (k = 0; k < PA_REACHES; k++)
        drawer->reaches[k] = (int)pow(line->count, (k + 0.5) / PA_REACHES);
    if (search->problem.changeovers.times)
        drawer->followers =
            pa_take(&search->shape.pool, (size_t)line->count, sizeof *drawer->followers);
}

void pa_drawer_survey(pa_drawer *drawer, int position)
{
    pa_timeline *line = drawer->line;
    const pa_stop *from = &line->stops[position];
    int *followers = drawer->followers[from->job], other, hole;
    int first = PA_MAX(1, position - SURVEYED), last = PA_MIN(line->count, position + SURVEYED);
    double costs[PA_FOLLOWERS];
    for (hole = 0; hole < PA_FOLLOWERS; hole++)
        costs[hole] = HUGE_VAL;
    for (other = first; other <= last; other++) {
        const pa_stop *to = &line->stops[other];
        double cost = from->changeovers[to->family],
               soonest = from->release + from->processing + cost;
        cost += PA_MAX(soonest - to->last_start, 0);
        cost += PA_MAX(to->release - (from->last_start + from->processing + cost), 0);
        /* Within a family all are equal, and the near ones are in its run already. */
        cost += PA_UNIFORM(line->bracket->search);
        if (other == position || cost >= costs[PA_FOLLOWERS - 1])
            continue;
        for (hole = PA_FOLLOWERS - 1; hole > 0 && costs[hole - 1] > cost; hole--) {
            costs[hole] = costs[hole - 1];
            followers[hole] = followers[hole - 1];
        }
        costs[hole] = cost;
        followers[hole] = to->job;
    }
    line->looked_at += 2 * (last - first);
}

/* One random number has bits enough for all the choices of an exchange. */
int pa_drawer_below(pa_drawer *drawer, int count)
{
    double scaled = drawer->chance * count;
    int choice = (int)scaled;
    drawer->chance = scaled - choice;
    return choice;
}

static int draw_reach(pa_drawer *drawer)
{
    return drawer->reaches[pa_drawer_below(drawer, PA_REACHES)];
}

static int draw_length(pa_drawer *drawer)
{
    static const int LENGTHS[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 6};
    return LENGTHS[pa_drawer_below(drawer, sizeof LENGTHS / sizeof *LENGTHS)];
}

static int draw_follower(pa_drawer *drawer, int position)
{
    const pa_timeline *line = drawer->line;
    return line->position_of[drawer->followers[line->stops[position].job]
                                              [pa_drawer_below(drawer, PA_FOLLOWERS)]];
}

/* The nearest position from this one, in a direction, at which the family changes. */
static int run_boundary(pa_timeline *line, int position, int direction)
{
    while (PA_WITHIN(position, 2, line->count) &&
           line->stops[position].family == line->stops[position - 1].family) {
        position += direction;
        line->looked_at++;
    }
    return position;
}

/* The run from `first` to `end` goes before the position `to`. */
static void shift_run(pa_exchange *move, int first, int end, int to)
{
    move->first = PA_MIN(first, to);
    move->first_end = move->second = to < first ? first : end;
    move->second_end = to < first ? end : to;
}

static void swap_runs(pa_exchange *move, int first, int end, int other, int other_end)
{
    move->first = PA_MIN(first, other);
    move->first_end = first < other ? end : other_end;
    move->second = PA_MAX(first, other);
    move->second_end = first < other ? other_end : end;
}

static void draw_nearby(pa_drawer *drawer, pa_exchange *move, int first, int by_family)
{
    pa_timeline *line = drawer->line;
    int end = first + draw_length(drawer), kind = pa_drawer_below(drawer, 4),
        reach = draw_reach(drawer), to;
    if (by_family) {
        int ends = pa_drawer_below(drawer, 4);
        first = ends == 0 ? first : run_boundary(line, first, -1);
        end = ends == 1 ? end : run_boundary(line, end, 1);
    }
    to = kind % 2 ? end + reach : first - reach;
    if (by_family)
        to = run_boundary(line, to, kind % 2 ? 1 : -1);
    if (kind < 2) {
        shift_run(move, first, end, to);
    } else {
        int other_end = to + draw_length(drawer);
        swap_runs(move, first, end, to, by_family ? run_boundary(line, other_end, 1) : other_end);
    }
}

/* The nearest position from this one, in a direction, whose job is longer than most. */
static int long_job_from(pa_timeline *line, int position, int direction)
{
    int looked_at = 0;
    for (; PA_WITHIN(position, 1, line->count) && line->stops[position].processing < line->scale &&
           looked_at < SURVEYED;
         looked_at++)
        position += direction;
    line->looked_at += looked_at / 4;
    return position;
}

/* Long jobs are the hard ones to place, and may be few among short ones. */
static void draw_long(pa_drawer *drawer, pa_exchange *move, int position)
{
    int first = long_job_from(drawer->line, position, -1),
        direction = pa_drawer_below(drawer, 2) ? 1 : -1;
    int to = first + direction * draw_reach(drawer);
    if (pa_drawer_below(drawer, 8) < 6) {
        shift_run(move, first, first + 1, to + (direction > 0));
    } else {
        to = long_job_from(drawer->line, to, direction);
        swap_runs(move, first, first + 1, to, to + 1);
    }
}

/* The job at `position` gets a good follower. */
static void draw_guided(pa_drawer *drawer, pa_exchange *move, int position)
{
    int follower = draw_follower(drawer, position), kind = pa_drawer_below(drawer, 4);
    if (kind == 0) /* it goes there, with those before it */
        shift_run(move, position + 1 - draw_length(drawer), position + 1, follower);
    else if (kind == 1 || follower == 1) /* that comes here, with those after it */
        shift_run(move, follower, follower + draw_length(drawer), position + 1);
    else /* the same, as far as another good follower of the job that loses its own */
        shift_run(move, follower, draw_follower(drawer, follower - 1), position + 1);
}

int pa_draw_exchange(pa_drawer *drawer, pa_exchange *move)
{
    pa_timeline *line = drawer->line;
    pa_sequencer *search = line->bracket->search;
    double chance = PA_UNIFORM(search);
    int position, kind;
    drawer->chance = chance >= 0 && chance < 1 ? chance : 0;
    kind = drawer->followers ? pa_drawer_below(drawer, 8) : 0;
    if (drawer->focus) {
        int reach = draw_reach(drawer);
        position = drawer->focus + (pa_drawer_below(drawer, 4) ? 1 - reach : reach);
    } else {
        position = 1 + pa_drawer_below(drawer, line->count);
    }
    if (!PA_WITHIN(position, 1, line->count))
        return 0;
    if (!drawer->followers && pa_drawer_below(drawer, 8) < 8 * drawer->long_share)
        draw_long(drawer, move, position);
    else if (kind < 4)
        draw_nearby(drawer, move, position, kind >= 2);
    else
        draw_guided(drawer, move, position);
    return 1 <= move->first && move->first < move->first_end && move->first_end <= move->second &&
           move->second < move->second_end && move->second_end <= line->count + 1;
}
