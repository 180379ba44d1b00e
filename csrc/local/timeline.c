/* Evaluating and making exchanges by their time warp. */
#include "timeline.h"

#include <math.h>
#include <string.h>

/* Of what a late job costs, the share that grows with its lateness, to draw it towards its due
 * time. */
#define SLOPE_SHARE 0.3

/* The machine as an exchange is evaluated. */
typedef struct {
    double time;
    const double *changeovers;
    double warp;   /* of the jobs that were run */
    double change; /* in the cost */
} trial;

void pa_timeline_init(pa_timeline *line, pa_bracket *bracket)
{
    pa_sequencer *search = bracket->search;
    int count = line->count = search->jobs.count, job;
    line->bracket = bracket;
    line->stops = PA_TAKE(&search->shape.pool, count + 1, pa_stop);
    line->spare = PA_TAKE(&search->shape.pool, count, pa_stop);
    line->busy_until = PA_TAKE(&search->shape.pool, count + 1, double);
    line->warp_until = PA_TAKE(&search->shape.pool, count + 1, double);
    line->position_of = PA_TAKE(&search->shape.pool, count, int);
    line->no_changeovers =
        PA_TAKE(&search->shape.pool, search->problem.changeovers.families + 1, double);
    line->due = PA_TAKE(&search->shape.pool, count, double);
    if (search->shape.pool.failed)
        return;
    line->scale = pa_mean_processing(&bracket->ticks.problem.jobs);
    for (job = 0; job < count; job++) {
        line->scale +=
            pa_changeover(&bracket->ticks.problem, job ? search->shape.best[job - 1] : -1,
                          search->shape.best[job]) /
            count;
        /* What is late by rounding alone is on time. */
        line->due[job] =
            floor((search->jobs.due[job] + search->tolerance / 2) / bracket->ticks.size);
    }
    line->scale = PA_MAX(line->scale, 1);
}

static double lateness_of(const pa_timeline *line, const pa_stop *stop)
{
    double lateness = PA_MAX(stop->end - stop->due, 0);
    return !line->goal ? 0 : line->goal == PYACO_THEN_LATE ? lateness > 0 : lateness;
}

static PA_INLINE double lateness_cost(const pa_timeline *line, double lateness)
{
    if (lateness <= 0)
        return 0;
    if (line->goal == PYACO_THEN_LATE)
        lateness = line->scale * (1 - SLOPE_SHARE * line->scale / (line->scale + lateness));
    return line->lateness_weight * lateness;
}

static void add_from(double *sums, int first, int last, double amount)
{
    if (amount != 0)
        for (; first <= last; first++)
            sums[first] += amount;
}

/* After a change to the positions first .. end - 1. */
static void retime_forwards(pa_timeline *line, int first, int end)
{
    double *busy = line->busy_until, *warp = line->warp_until, more_busy = 0, more_warp = 0;
    int k;
    for (k = first; k <= line->count; k++) {
        pa_stop *stop = &line->stops[k];
        double changeover = stop[-1].changeovers[stop->family], old_end = stop->end;
        double start = PA_MAX(stop[-1].end + changeover, stop->release);
        double in_time = PA_MIN(start, stop->last_start);
        line->warped += (start > in_time) - (stop->warp > 0);
        line->lateness -= lateness_of(line, stop);
        stop->warp = start - in_time;
        stop->end = in_time + stop->processing;
        line->lateness += lateness_of(line, stop);
        line->position_of[stop->job] = k;
        more_busy = -busy[k];
        more_warp = -warp[k];
        more_busy += busy[k] = busy[k - 1] + (changeover + stop->processing);
        more_warp += warp[k] = warp[k - 1] + stop->warp;
        if (k >= end && stop->end == old_end)
            break;
    }
    add_from(busy, k + 1, line->count, more_busy);
    add_from(warp, k + 1, line->count, more_warp);
    line->looked_at += k - first + (line->count - k) / 32;
}

static void retime(pa_timeline *line, int first, int end)
{
    pa_stop *stops = line->stops;
    int k;
    retime_forwards(line, first, end);
    for (k = end - 1; k > 0; k--) {
        pa_stop *stop = &stops[k];
        double safe = stop->last_start;
        if (k < line->count)
            safe = PA_MIN(safe, stop[1].safe_start - stop->changeovers[stop[1].family] -
                                    stop->processing);
        safe = PA_MAX(safe, stop->release);
        if (k < first && safe == stop->safe_start)
            break;
        stop->safe_start = safe;
    }
    line->looked_at += end - k;
}

void pa_timeline_load(pa_timeline *line, const int *sequence, double target)
{
    const pyaco_jobs *jobs = &line->bracket->ticks.problem.jobs;
    const pyaco_changeovers *table = &line->bracket->ticks.problem.changeovers;
    int k;
    line->stops[0].changeovers =
        table->set_up_for < 0 ? line->no_changeovers : PA_ROW(table, table->set_up_for);
    line->stops[0].family = table->set_up_for;
    line->lateness = line->warped = 0;
    for (k = 0; k < line->count; k++) {
        pa_stop *stop = &line->stops[k + 1];
        int job = stop->job = sequence[k];
        stop->release = jobs->release[job];
        stop->processing = jobs->processing[job];
        stop->last_start = PA_MAX(jobs->due[job] + target - stop->processing, stop->release);
        stop->end = stop->due = line->due[job];
        stop->warp = 0;
        stop->family = table->times ? table->family[job] : 0;
        stop->changeovers = table->times ? PA_ROW(table, stop->family) : line->no_changeovers;
    }
    line->looked_at += 4L * line->count;
    retime(line, 1, line->count + 1);
}

void pa_timeline_read(const pa_timeline *line, int *sequence)
{
    int k;
    for (k = 0; k < line->count; k++)
        sequence[k] = line->stops[k + 1].job;
}

/* Runs the jobs of the positions first .. end - 1. False once their warp is past `most_warp`. */
static PA_INLINE int run_stops(pa_timeline *line, int has_goal, trial *now, int first, int end,
                               double most_warp)
{
    const pa_stop *stop = line->stops + first, *last = line->stops + end - 1;
    for (; stop <= last; stop++) {
        double start = PA_MAX(now->time + now->changeovers[stop->family], stop->release);
        double in_time = PA_MIN(start, stop->last_start);
        now->time = in_time + stop->processing;
        now->changeovers = stop->changeovers;
        now->warp += start - in_time;
        now->change += start - in_time - stop->warp;
        if (has_goal)
            now->change += lateness_cost(line, now->time - stop->due) -
                           lateness_cost(line, stop->end - stop->due);
        if (now->warp > most_warp)
            break;
        if (now->time == stop->end) { /* so the rest of them run as before */
            now->time = last->end;
            now->changeovers = last->changeovers;
            break;
        }
    }
    line->looked_at += (stop - line->stops - first + 1) * (has_goal ? 2 : 1);
    return now->warp <= most_warp;
}

static PA_INLINE double changeover_between(const pa_timeline *line, int from, int to)
{
    return to > line->count ? 0 : line->stops[from].changeovers[line->stops[to].family];
}

static PA_INLINE double added_changeover(const pa_timeline *line, const pa_exchange *move)
{
    int a = move->first, b = move->first_end, c = move->second, d = move->second_end;
    double added = changeover_between(line, a - 1, c) - changeover_between(line, a - 1, a) +
                   changeover_between(line, b - 1, d) - changeover_between(line, d - 1, d) +
                   changeover_between(line, d - 1, b < c ? b : a) -
                   changeover_between(line, b - 1, b);
    if (b < c)
        added += changeover_between(line, c - 1, a) - changeover_between(line, c - 1, c);
    return added;
}

/* `added` is the time that the exchange adds to the changeovers. */
static PA_INLINE int is_within(pa_timeline *line, int has_goal, const pa_exchange *move,
                               double added, double limit)
{
    int before = move->first - 1, last = move->second_end - 1;
    const pa_stop *next = &line->stops[last + 1];
    double onward = changeover_between(line, last, last + 1);
    double arrival = line->stops[last].end + onward;
    double safe_start = last < line->count ? next->safe_start : HUGE_VAL;
    double without_waiting = line->stops[before].end +
                             (line->busy_until[last] - line->busy_until[before]) + onward + added;
    /* It can take away only the warp of its own jobs, and what they cause later. What it does to
     * lateness is a guess. */
    double most_warp = limit + (line->warp_until[last] - line->warp_until[before]) +
                       PA_MAX(arrival - safe_start, 0) + (has_goal ? line->scale : 0);
    trial now;
    if (PA_MAX(without_waiting - safe_start, 0) > most_warp)
        return 0;
    now.time = line->stops[before].end;
    now.changeovers = line->stops[before].changeovers;
    now.warp = now.change = 0;
    if (!run_stops(line, has_goal, &now, move->second, move->second_end, most_warp) ||
        !run_stops(line, has_goal, &now, move->first_end, move->second, most_warp) ||
        !run_stops(line, has_goal, &now, move->first, move->first_end, most_warp))
        return 0;
    if (has_goal)
        return run_stops(line, has_goal, &now, last + 1, line->count + 1, most_warp) &&
               now.change <= limit;
    if (last < line->count)
        now.change += PA_MAX(now.time + now.changeovers[next->family], safe_start) -
                      PA_MAX(arrival, safe_start);
    return now.change <= limit;
}

/* Whether a job of the positions first .. end - 1 is linked to one of low .. high - 1. */
static int is_linked(pa_timeline *line, const pa_links *links, int first, int end, int low,
                     int high)
{
    int k;
    for (; first < end; first++) {
        int job = line->stops[first].job;
        line->looked_at += 1 + (links->first[job + 1] - links->first[job]) / 2;
        for (k = links->first[job]; k < links->first[job + 1]; k++)
            if (PA_WITHIN(line->position_of[links->jobs[k]], low, high - 1))
                return 1;
    }
    return 0;
}

static int keeps_arcs(pa_timeline *line, const pa_exchange *move)
{
    const pyaco_problem *problem = &line->bracket->ticks.problem;
    return !problem->topological ||
           !(is_linked(line, &problem->successors, move->first, move->first_end, move->first_end,
                       move->second_end) ||
             is_linked(line, &problem->predecessors, move->second, move->second_end,
                       move->first_end, move->second));
}

static void make_exchange(pa_timeline *line, const pa_exchange *move)
{
    size_t first = (size_t)(move->first_end - move->first),
           between = (size_t)(move->second - move->first_end);
    size_t second = (size_t)(move->second_end - move->second);
    pa_stop *to = line->stops + move->first;
    memcpy(line->spare, to, first * sizeof *to);
    memcpy(line->spare + first, to + first + between, second * sizeof *to);
    if (first != second)
        memmove(to + second, to + first, between * sizeof *to);
    memcpy(to, line->spare + first, second * sizeof *to);
    memcpy(to + second + between, line->spare, first * sizeof *to);
    retime(line, move->first, move->second_end);
}

int pa_timeline_try(pa_timeline *line, const pa_exchange *move, double limit)
{
    double added = line->changeover_weight > 0 ? added_changeover(line, move) : 0;
    limit -= line->changeover_weight * added;
    if (!(line->goal ? is_within(line, 1, move, added, limit)
                     : is_within(line, 0, move, added, limit)) ||
        !keeps_arcs(line, move))
        return 0;
    make_exchange(line, move);
    return 1;
}
