/* Why Schrage's sequence may not be optimal: its latest job ends a run of urgent
 * jobs, held up by a less urgent one that started just before their release. No
 * better sequence has that job among them: it goes after them all, or before. */
#ifndef PA_CONFLICT_H
#define PA_CONFLICT_H

#include "windows.h"

typedef struct {
    int job;                   /* -1 if there is none: the sequence is optimal */
    int latest;                /* the position of the latest job */
    double lmax;               /* the latest job's lateness */
    double release, work, due; /* of the urgent jobs: the least, the sum, the greatest */
    int after;                 /* the side to try; at first, the one that looks less late */
} pa_conflict;

pa_conflict pa_find_conflict(const pyaco_jobs *jobs, const int *sequence);

/* Narrows the job's window to put it on its side. */
void pa_resolve(pa_windows *windows, const pa_conflict *conflict);

/* A guess, which may lose the optimum: the waiting jobs that would take the job's
 * place, and also be too long for `target`, are put after the urgent ones too. */
void pa_defer_likes(pa_windows *windows, const pa_conflict *conflict, const int *sequence,
                    double target);

#endif
