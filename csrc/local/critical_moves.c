/* The moves out of the critical block, each evaluated in O(1). */
#include "critical_moves.h"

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

static span span_of(const pyaco_jobs *jobs, int job)
{
    span one;
    one.work = jobs->processing[job];
    one.end = jobs->release[job] + one.work;
    one.lag = one.work - jobs->due[job];
    one.lmax = one.end - jobs->due[job];
    return one;
}

static span join_spans(span a, span b)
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
static void list_moves(pa_mover *mover)
{
    const pyaco_jobs *jobs = &mover->search->jobs;
    const int *sequence = mover->sequence;
    int k = jobs->count;
    while (k > 1 && mover->cuts[k - 1].lmax == mover->lmax)
        k--;
    mover->last = --k;
    while (k > 0 && mover->cuts[k].end > jobs->release[sequence[k]])
        k--;
    mover->first = k;
    mover->movable_count = mover->drawn = 0;
    for (; k <= mover->last; k++) {
        if (jobs->due[sequence[k]] > jobs->due[sequence[mover->last]])
            mover->movable[mover->movable_count++] = k;
        if (jobs->release[sequence[k]] < jobs->release[sequence[mover->first]])
            mover->movable[mover->movable_count++] = -1 - k;
    }
}

/* After a change to the positions low .. high. */
static void refresh(pa_mover *mover, int low, int high)
{
    const pyaco_jobs *jobs = &mover->search->jobs;
    cut *cuts = mover->cuts;
    int k;
    for (k = low; k < jobs->count; k++) {
        int job = mover->sequence[k];
        double end = PA_MAX(cuts[k].end, jobs->release[job]) + jobs->processing[job];
        cuts[k + 1].end = end;
        cuts[k + 1].lmax = PA_MAX(cuts[k].lmax, end - jobs->due[job]);
    }
    for (k = high; k >= 0; k--) {
        int job = mover->sequence[k];
        double lag = jobs->processing[job] + PA_MAX(-jobs->due[job], cuts[k + 1].rest_lag);
        cuts[k].rest_lag = lag;
        cuts[k].rest_lmax = PA_MAX(cuts[k + 1].rest_lmax, jobs->release[job] + lag);
    }
    mover->lmax = cuts[jobs->count].lmax;
    mover->search->shape.work -= 2L * jobs->count;
    list_moves(mover);
    if (mover->lmax < mover->search->shape.progress.best)
        pa_offer(mover->search, mover->sequence);
}

void pa_mover_init(pa_mover *mover, pa_sequencer *search)
{
    int count = search->jobs.count;
    mover->search = search;
    mover->counted = 0;
    mover->sequence = PA_TAKE(&search->shape.pool, count, int);
    mover->movable = PA_TAKE(&search->shape.pool, 2 * count, int);
    mover->cuts = PA_TAKE(&search->shape.pool, count + 1, cut);
    if (mover->cuts)
        mover->cuts[0].lmax = mover->cuts[count].rest_lag = mover->cuts[count].rest_lmax =
            -HUGE_VAL;
}

void pa_mover_load(pa_mover *mover, const int *sequence)
{
    pa_copy_sequence(mover->sequence, sequence, mover->search->jobs.count);
    refresh(mover, 0, mover->search->jobs.count - 1);
}

static void keep_better(pa_move *best, int to, double lmax)
{
    if (lmax < best->lmax) {
        best->to = to;
        best->lmax = lmax;
    }
}

static int sweep_later(const pa_mover *mover, pa_move *best)
{
    const pyaco_jobs *jobs = &mover->search->jobs;
    const cut *left = &mover->cuts[best->from];
    span moved = span_of(jobs, mover->sequence[best->from]);
    span passed = span_of(jobs, mover->sequence[best->from + 1]);
    int to;
    for (to = best->from + 1;; to++) {
        if (to >= mover->last)
            keep_better(best, to,
                        lmax_between(left, join_spans(passed, moved), &mover->cuts[to + 1]));
        /* Further on, the job itself would only be later still. */
        if (to + 1 == jobs->count ||
            PA_MAX(left->end + passed.work, passed.end) + moved.lag >= best->lmax)
            return to - best->from;
        passed = join_spans(passed, span_of(jobs, mover->sequence[to + 1]));
    }
}

static int sweep_earlier(const pa_mover *mover, pa_move *best)
{
    const pyaco_jobs *jobs = &mover->search->jobs;
    const cut *right = &mover->cuts[best->from + 1];
    int job = mover->sequence[best->from], to;
    span moved = span_of(jobs, job), passed = span_of(jobs, mover->sequence[best->from - 1]);
    for (to = best->from - 1;; to--) {
        if (to <= mover->first) {
            keep_better(best, to, lmax_between(&mover->cuts[to], join_spans(moved, passed), right));
            /* Further back, the job would start no sooner. */
            if (to == 0 || mover->cuts[to].end <= jobs->release[job])
                return best->from - to;
        }
        passed = join_spans(span_of(jobs, mover->sequence[to - 1]), passed);
    }
}

pa_move pa_mover_draw(pa_mover *mover)
{
    int *movable = mover->movable, next = mover->drawn % mover->movable_count;
    int pick = next + pa_below(&mover->search->shape, mover->movable_count - next),
        entry = movable[pick];
    pa_move move;
    movable[pick] = movable[next];
    movable[next] = entry;
    mover->drawn = next + 1;
    move.from = move.to = entry < 0 ? -1 - entry : entry;
    move.lmax = HUGE_VAL;
    mover->search->shape.work -=
        4L * (entry < 0 ? sweep_earlier(mover, &move) : sweep_later(mover, &move));
    return move;
}

void pa_mover_apply(pa_mover *mover, pa_move move)
{
    pa_shift(mover->sequence, move.from, move.to);
    refresh(mover, PA_MIN(move.from, move.to), PA_MAX(move.from, move.to));
    assert(fabs(mover->lmax - move.lmax) <= mover->search->tolerance);
}

int pa_mover_count(pa_mover *mover, long moves)
{
    if (mover->counted == 0 || mover->lmax < mover->iteration_best)
        mover->iteration_best = mover->lmax;
    if (++mover->counted < moves && !pa_meets_bound(mover->search))
        return 0;
    mover->counted = 0;
    pa_end_iteration(mover->search, mover->iteration_best);
    return 1;
}
