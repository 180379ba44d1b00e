/* Subset sums for the gaps between fixed jobs. */
#include "gaps.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#define LONGEST_GAP 32767 /* ticks */
#define MOST_GAP_WORK 2000000L

typedef struct {
    int before, after;    /* the jobs around it; the first gap has none before */
    double opens, closes; /* at the earliest, and at the latest */
    double shortest;
} gap_between;

void pa_gaps_init(pa_gaps *gaps, pa_pool *pool, int count)
{
    pa_dispatcher_init(&gaps->dispatcher, pool, 2 * count);
    gaps->processing = PA_TAKE(pool, 2 * count, double);
    gaps->release = PA_TAKE(pool, 2 * count, double);
    gaps->due = PA_TAKE(pool, 2 * count, double);
    gaps->sums = PA_TAKE(pool, PA_WORD_OF(LONGEST_GAP) + 1, pa_word);
}

/* Each sum so far may also grow by `size`. */
static void add_to_sums(pa_word *sums, int words, unsigned size)
{
    int whole = (int)PA_WORD_OF(size), k;
    unsigned bits = size % PA_WORD_BITS;
    for (k = words - 1; k >= whole; k--) {
        pa_word carried = bits && k > whole ? sums[k - whole - 1] >> (PA_WORD_BITS - bits) : 0;
        sums[k] |= sums[k - whole] << bits | carried;
    }
}

static double least_idle(pa_gaps *gaps, const pyaco_jobs *jobs, double target,
                         const gap_between *gap)
{
    int longest = (int)(gap->closes - gap->opens), words = (int)PA_WORD_OF(longest) + 1;
    int fullest = 0, job, sum;
    memset(gaps->sums, 0, (size_t)words * sizeof(pa_word));
    gaps->sums[0] = 1;
    for (job = 0; job < jobs->count && fullest < gap->shortest; job++) {
        double end = PA_MAX(jobs->release[job], gap->opens) + jobs->processing[job];
        gaps->work++;
        if (job == gap->before || job == gap->after ||
            end > PA_MIN(jobs->due[job] + target, gap->closes))
            continue;
        assert(jobs->processing[job] <= longest); /* or its sums would not fit the bit set */
        add_to_sums(gaps->sums, words, (unsigned)jobs->processing[job]);
        sum = PA_MIN(longest, fullest + (int)jobs->processing[job]);
        for (; sum > fullest && !(gaps->sums[PA_WORD_OF(sum)] & PA_BIT_OF(sum)); sum--)
            gaps->work++;
        fullest = sum;
        gaps->work += words;
    }
    return gap->shortest - fullest;
}

int pa_gaps_fit(pa_gaps *gaps, const pyaco_jobs *jobs, double target)
{
    const int *by_release = gaps->dispatcher.by_release;
    size_t size = (size_t)jobs->count * sizeof(double);
    double mean = pa_mean_processing(jobs), last_start = -HUGE_VAL, last_end;
    pyaco_jobs all = *jobs;
    gap_between gap;
    int k;
    all.processing = memcpy(gaps->processing, jobs->processing, size);
    all.release = memcpy(gaps->release, jobs->release, size);
    all.due = memcpy(gaps->due, jobs->due, size);
    pa_sort(jobs->release, jobs->count, gaps->dispatcher.room, gaps->dispatcher.by_release);
    gaps->work = 0;
    gap.before = -1;
    gap.opens = last_end = jobs->release[by_release[0]];
    for (k = 0; k < jobs->count && gaps->work < MOST_GAP_WORK; k++) {
        int job = gap.after = by_release[k];
        double release = jobs->release[job], processing = jobs->processing[job], idle;
        gap.closes = jobs->due[job] + target - processing;
        /* It must be nearly fixed, and certain to follow the last such job. */
        if (gap.closes - release > mean || gap.closes < release ||
            release + processing <= last_start)
            continue;
        gap.shortest = release - last_end;
        if (gap.shortest > 0 && PA_WITHIN(gap.closes - gap.opens, 0, LONGEST_GAP) &&
            (idle = least_idle(gaps, jobs, target, &gap)) > 0) {
            gaps->processing[all.count] = idle;
            gaps->release[all.count] = gap.opens;
            gaps->due[all.count++] = gap.closes - target;
        }
        gap.before = job;
        gap.opens = release + processing;
        last_start = gap.closes;
        last_end = gap.closes + processing;
    }
    pa_dispatcher_load(&gaps->dispatcher, &all);
    return pa_preemptive_lmax(&gaps->dispatcher, &all) <= target;
}
