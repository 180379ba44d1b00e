/* Which jobs may come next, with changeovers and predecessors. */
#include "extension.h"

#include <math.h>

#include "../util/bitset.h"

#define MOST_FAMILIES_WITH_PATHS 400
#define URGENT_JOBS 8 /* which must each be within reach after an extension */
#define URGENCY 0.2

void pa_extender_init(pa_extender *extender, pa_bracket *bracket)
{
    const pyaco_problem *problem = &bracket->ticks.problem;
    pa_sequencer *search = bracket->search;
    pa_pool *pool = &search->shape.pool;
    int count = problem->jobs.count, families = problem->changeovers.families, k;
    extender->bracket = bracket;
    extender->count = count;
    extender->words = (int)PA_WORD_OF(count - 1) + 1;
    extender->places = PA_TAKE(pool, count, pa_place);
    extender->place_of = PA_TAKE(pool, count, int);
    extender->waiting = PA_TAKE(pool, count, int);
    extender->families = PA_TAKE(pool, families, pa_family);
    extender->slack = PA_TAKE(pool, count, double);
    extender->later_slack = PA_TAKE(pool, count, double);
    extender->found = PA_TAKE(pool, count, pa_extension);
    if (families <= MOST_FAMILIES_WITH_PATHS)
        extender->shortest = pa_copy_times(pool, problem->changeovers.times, families * families,
                                           families * families);
    if (pool->failed)
        return;
    pa_sort(problem->jobs.due, count, search->dispatcher.room, extender->waiting);
    for (k = 0; k < count; k++) {
        pa_place *place = &extender->places[k];
        int job = place->job = extender->waiting[k];
        place->release = problem->jobs.release[job];
        place->processing = problem->jobs.processing[job];
        place->due = problem->jobs.due[job];
        place->family = problem->changeovers.family[job];
        extender->place_of[job] = k;
        extender->families[place->family].size++;
        extender->families[place->family].job = job;
    }
}

/* Whether a job of the family `from` might come right before one of `to`. The successors of
 * `to`, if it is one job, have their families marked as waiting. */
static int may_lead_to(const pa_extender *extender, int from, int to)
{
    const pyaco_problem *problem = &extender->bracket->ticks.problem;
    const pyaco_jobs *jobs = &problem->jobs;
    const pa_family *first = &extender->families[from], *second = &extender->families[to];
    if (from == to || first->size != 1 || second->size != 1)
        return from != to && first->size > 0;
    return !first->waiting && jobs->release[first->job] + jobs->processing[first->job] +
                                      PA_ROW(&problem->changeovers, from)[to] +
                                      jobs->processing[second->job] <=
                                  jobs->due[second->job] + PA_AIM(extender->bracket);
}

static void mark_successors(pa_extender *extender, int job, int mark)
{
    const pyaco_problem *problem = &extender->bracket->ticks.problem;
    const pa_links *after = &problem->successors;
    int k;
    if (problem->topological)
        for (k = after->first[job]; k < after->first[job + 1]; k++)
            extender->families[problem->changeovers.family[after->jobs[k]]].waiting = mark;
}

static void find_sources(pa_extender *extender, int to)
{
    const pyaco_changeovers *table = &extender->bracket->ticks.problem.changeovers;
    pa_family *family = &extender->families[to];
    int from, hole;
    mark_successors(extender, family->job, 1);
    for (from = 0; from < table->families; from++) {
        double time = PA_ROW(table, from)[to];
        int is_full = family->source_count == PA_SOURCES;
        if ((is_full && time >= family->changeovers[PA_SOURCES - 1]) ||
            !may_lead_to(extender, from, to))
            continue;
        family->source_count += !is_full;
        for (hole = family->source_count - 1; hole > 0 && family->changeovers[hole - 1] > time;
             hole--) {
            family->changeovers[hole] = family->changeovers[hole - 1];
            family->sources[hole] = family->sources[hole - 1];
        }
        family->changeovers[hole] = time;
        family->sources[hole] = from;
    }
    mark_successors(extender, family->job, 0);
}

/* A round of Floyd and Warshall's algorithm. */
static void shorten_through(double *shortest, int families, int pivot)
{
    const double *onward = shortest + pivot * families;
    int from, to;
    for (from = 0; from < families; from++) {
        double *row = shortest + from * families, there = row[pivot];
        for (to = 0; to < families; to++)
            row[to] = PA_MIN(row[to], there + onward[to]);
    }
}

int pa_extender_prepare(pa_extender *extender)
{
    int families = extender->bracket->ticks.problem.changeovers.families;
    if (extender->prepared == families)
        return 0;
    find_sources(extender, extender->prepared);
    if (extender->shortest)
        shorten_through(extender->shortest, families, extender->prepared);
    extender->prepared++;
    PA_SPEND(extender->bracket->search, families * (extender->shortest ? 1 + families / 8 : 2));
    return 1;
}

/* Returns their number, and counts them in their families. */
static int list_waiting(pa_extender *extender, const pa_word *done)
{
    int waiting = 0, word;
    for (word = 0; word < extender->words; word++) {
        pa_word bits;
        for (bits = ~done[word]; bits; bits &= bits - 1) {
            int place = word * (int)PA_WORD_BITS + PA_LOWEST_BIT(bits);
            pa_family *family;
            if (place >= extender->count)
                break;
            family = &extender->families[extender->places[place].family];
            family->waiting++;
            family->more = -1; /* not yet known */
            extender->waiting[waiting++] = place;
        }
    }
    return waiting;
}

/* Once the next job is done, each other follows one that is waiting now. */
static void find_least_changeovers_left(pa_extender *extender, int to)
{
    pa_family *family = &extender->families[to];
    double within = PA_ROW(&extender->bracket->ticks.problem.changeovers, to)[to];
    int k = 0;
    while (k + 1 < family->source_count && !extender->families[family->sources[k]].waiting)
        k++;
    family->least =
        family->waiting > 1 ? PA_MIN(within, family->changeovers[k]) : family->changeovers[k];
    family->more = family->changeovers[k] - family->least;
}

/* For each waiting job, the latest time from which it and those before it could run.
 * Returns the load of them all. */
static double find_slack(pa_extender *extender, int waiting, double target)
{
    double sum = 0, least = HUGE_VAL;
    int k;
    for (k = 0; k < waiting; k++) {
        const pa_place *place = &extender->places[extender->waiting[k]];
        const pa_family *family = &extender->families[place->family];
        if (family->more < 0) {
            find_least_changeovers_left(extender, place->family);
            sum += family->more;
            extender->longest_first = PA_MAX(extender->longest_first, family->more);
        }
        sum += place->processing + family->least;
        extender->slack[k] = place->due + target - sum;
    }
    for (k = waiting - 1; k >= 0; k--) {
        extender->families[extender->places[extender->waiting[k]].family].waiting = 0;
        extender->later_slack[k] = least;
        least = PA_MIN(least, extender->slack[k]);
    }
    return sum;
}

static int is_ready(const pa_extender *extender, const pa_word *done, int job)
{
    const pa_links *before = &extender->bracket->ticks.problem.predecessors;
    int k;
    if (before->first)
        for (k = before->first[job]; k < before->first[job + 1]; k++)
            if (!PA_HAS(done, extender->place_of[before->jobs[k]]))
                return 0;
    return 1;
}

static int reaches_the_urgent(const pa_extender *extender, int waiting, int taken, double end,
                              double target)
{
    const double *row = extender->shortest;
    int k;
    if (!row)
        return 1;
    row += extender->places[taken].family * extender->prepared;
    for (k = 0; k < waiting && k < URGENT_JOBS; k++) {
        const pa_place *urgent = &extender->places[extender->waiting[k]];
        if (extender->waiting[k] != taken &&
            end + row[urgent->family] + urgent->processing > urgent->due + target)
            return 0;
    }
    return 1;
}

int pa_extend(pa_extender *extender, const pa_word *done, int last, double end, double target)
{
    const pyaco_problem *problem = &extender->bracket->ticks.problem;
    int waiting = list_waiting(extender, done), found = 0, k;
    int previous = last < 0 ? -1 : extender->places[last].job;
    double load = find_slack(extender, waiting, target), earlier_slack = HUGE_VAL;
    for (k = 0; k < waiting && earlier_slack + extender->longest_first >= end; k++) {
        int taken = extender->waiting[k];
        const pa_place *place = &extender->places[taken];
        double start = end + pa_changeover(problem, previous, place->job);
        double new_end = PA_MAX(start, place->release) + place->processing;
        /* The job's own load is gone, and its family needs no first changeover. */
        const pa_family *family = &extender->families[place->family];
        double its_load = place->processing + family->least;
        double spare =
            PA_MIN(earlier_slack, extender->later_slack[k] + its_load) + family->more - new_end;
        earlier_slack = PA_MIN(earlier_slack, extender->slack[k]);
        if (spare < 0 || new_end > place->due + target || !is_ready(extender, done, place->job) ||
            !reaches_the_urgent(extender, waiting, taken, new_end, target))
            continue;
        extender->found[found].place = taken;
        extender->found[found].end = new_end;
        extender->found[found++].promise =
            new_end + (load - its_load - family->more) - (waiting > 1 ? URGENCY * spare : 0);
    }
    PA_SPEND(extender->bracket->search, 5 + waiting + k + 2 * found);
    return found;
}
