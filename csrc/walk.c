#include "walk.h"

#include <assert.h>
#include <math.h>

/* Jobs in a row, as a function of the time t at which the machine is free for
 * them: they end at max(t + work, end), with an Lmax of max(t + lag, lmax). */
typedef struct {
    double work, end, lag, lmax;
} span;

/* The sequence, cut before a position. */
typedef struct pa_cut {
    double end, lmax; /* of the jobs before */
    double rest_lag, rest_lmax;
} cut;

static span single(const pyaco_jobs *jobs, int job)
{
    span one;
    one.work = jobs->processing[job];
    one.end = jobs->release[job] + one.work;
    one.lag = one.work - jobs->due[job];
    one.lmax = one.end - jobs->due[job];
    return one;
}

static span join(span a, span b)
{
    span both;
    both.work = a.work + b.work;
    both.end = PA_MAX(a.end + b.work, b.end);
    both.lag = PA_MAX(a.lag, a.work + b.lag);
    both.lmax = PA_MAX(PA_MAX(a.lmax, b.lmax), a.end + b.lag);
    return both;
}

/* The Lmax with `middle` in place of the jobs between two cuts. */
static double lmax_between(const cut *left, span middle, const cut *right)
{
    double end = PA_MAX(left->end + middle.work, middle.end);
    double inside = PA_MAX(left->end + middle.lag, middle.lmax);
    double after = PA_MAX(end + right->rest_lag, right->rest_lmax);
    return PA_MAX(left->lmax, PA_MAX(inside, after));
}

/* A move to an earlier place is listed as -1 - position. */
static void list_moves(pa_walk *walk)
{
    const pyaco_jobs *jobs = &walk->search->jobs;
    const int *sequence = walk->sequence;
    int k = jobs->count;
    while (k > 1 && walk->cuts[k - 1].lmax == walk->lmax)
        k--;
    walk->last = --k;
    while (k > 0 && walk->cuts[k].end > jobs->release[sequence[k]])
        k--;
    walk->first = k;
    walk->movable_count = walk->drawn = 0;
    for (; k <= walk->last; k++) {
        if (jobs->due[sequence[k]] > jobs->due[sequence[walk->last]])
            walk->movable[walk->movable_count++] = k;
        if (jobs->release[sequence[k]] < jobs->release[sequence[walk->first]])
            walk->movable[walk->movable_count++] = -1 - k;
    }
}

/* After a change to the positions low .. high. */
static void refresh(pa_walk *walk, int low, int high)
{
    const pyaco_jobs *jobs = &walk->search->jobs;
    cut *cuts = walk->cuts;
    int k;
    for (k = low; k < jobs->count; k++) {
        int job = walk->sequence[k];
        double end = PA_MAX(cuts[k].end, jobs->release[job]) + jobs->processing[job];
        cuts[k + 1].end = end;
        cuts[k + 1].lmax = PA_MAX(cuts[k].lmax, end - jobs->due[job]);
    }
    for (k = high; k >= 0; k--) {
        int job = walk->sequence[k];
        double lag = jobs->processing[job] + PA_MAX(-jobs->due[job], cuts[k + 1].rest_lag);
        cuts[k].rest_lag = lag;
        cuts[k].rest_lmax = PA_MAX(cuts[k + 1].rest_lmax, jobs->release[job] + lag);
    }
    walk->lmax = cuts[jobs->count].lmax;
    walk->search->work -= 2L * jobs->count;
    list_moves(walk);
    if (walk->lmax < walk->search->progress.best)
        pa_offer(walk->search, walk->sequence);
}

void pa_walk_init(pa_walk *walk, pyaco_search *search)
{
    int count = search->jobs.count;
    walk->search = search;
    walk->counted = 0;
    walk->sequence = PA_TAKE(&search->pool, count, int);
    walk->movable = PA_TAKE(&search->pool, 2 * count, int);
    walk->cuts = PA_TAKE(&search->pool, count + 1, cut);
    if (walk->cuts)
        walk->cuts[0].lmax = walk->cuts[count].rest_lag = walk->cuts[count].rest_lmax = -HUGE_VAL;
}

void pa_walk_load(pa_walk *walk, const int *sequence)
{
    pa_copy_sequence(walk->sequence, sequence, walk->search->jobs.count);
    refresh(walk, 0, walk->search->jobs.count - 1);
}

static void keep_better(pa_move *best, int to, double lmax)
{
    if (lmax < best->lmax) {
        best->to = to;
        best->lmax = lmax;
    }
}

static int sweep_later(const pa_walk *walk, pa_move *best)
{
    const pyaco_jobs *jobs = &walk->search->jobs;
    const cut *left = &walk->cuts[best->from];
    span moved = single(jobs, walk->sequence[best->from]);
    span passed = single(jobs, walk->sequence[best->from + 1]);
    int to;
    for (to = best->from + 1;; to++) {
        if (to >= walk->last)
            keep_better(best, to, lmax_between(left, join(passed, moved), &walk->cuts[to + 1]));
        /* Further on, the job itself would only be later still. */
        if (to + 1 == jobs->count ||
            PA_MAX(left->end + passed.work, passed.end) + moved.lag >= best->lmax)
            return to - best->from;
        passed = join(passed, single(jobs, walk->sequence[to + 1]));
    }
}

static int sweep_earlier(const pa_walk *walk, pa_move *best)
{
    const pyaco_jobs *jobs = &walk->search->jobs;
    const cut *right = &walk->cuts[best->from + 1];
    int job = walk->sequence[best->from], to;
    span moved = single(jobs, job), passed = single(jobs, walk->sequence[best->from - 1]);
    for (to = best->from - 1;; to--) {
        if (to <= walk->first) {
            keep_better(best, to, lmax_between(&walk->cuts[to], join(moved, passed), right));
            /* Further back, the job would start no sooner. */
            if (to == 0 || walk->cuts[to].end <= jobs->release[job])
                return best->from - to;
        }
        passed = join(single(jobs, walk->sequence[to - 1]), passed);
    }
}

pa_move pa_walk_draw(pa_walk *walk)
{
    int *movable = walk->movable, next = walk->drawn % walk->movable_count;
    int pick = next + pa_below(walk->search, walk->movable_count - next), entry = movable[pick];
    pa_move move;
    movable[pick] = movable[next];
    movable[next] = entry;
    walk->drawn = next + 1;
    move.from = move.to = entry < 0 ? -1 - entry : entry;
    move.lmax = HUGE_VAL;
    walk->search->work -= 4L * (entry < 0 ? sweep_earlier(walk, &move) : sweep_later(walk, &move));
    return move;
}

void pa_walk_apply(pa_walk *walk, pa_move move)
{
    pa_shift(walk->sequence, move.from, move.to);
    refresh(walk, PA_MIN(move.from, move.to), PA_MAX(move.from, move.to));
    assert(fabs(walk->lmax - move.lmax) <= walk->search->tolerance);
}

int pa_walk_count(pa_walk *walk, long moves)
{
    if (walk->counted == 0 || walk->lmax < walk->iteration_best)
        walk->iteration_best = walk->lmax;
    if (++walk->counted < moves && !pa_meets_bound(walk->search))
        return 0;
    walk->counted = 0;
    pa_end_iteration(walk->search, walk->iteration_best);
    return 1;
}

void pa_shift(int *sequence, int from, int to)
{
    int job = sequence[from];
    if (from < to)
        pa_copy_sequence(sequence + from, sequence + from + 1, to - from);
    else
        pa_copy_sequence(sequence + to + 1, sequence + to, from - to);
    sequence[to] = job;
}
