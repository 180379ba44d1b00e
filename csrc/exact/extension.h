/* Extending the start of a sequence by one job, so that all jobs may still meet a target.
 *
 * A start is known by its set of jobs, its last job and its end. Jobs are numbered here by
 * due time; such a number is called a place. All times are in ticks. */
#ifndef PA_EXTENSION_H
#define PA_EXTENSION_H

#include "../model/bracket.h"

typedef struct {
    int place;
    double end;
    double promise; /* the less, the better: when all jobs could end, and a little for urgency */
} pa_extension;

typedef struct {
    double release, processing, due;
    int job, family;
} pa_place;

#define PA_SOURCES 8

/* A family, and the others from which its changeover is shortest, in order. */
typedef struct {
    int size, job; /* how many jobs it has, and one of them */
    int sources[PA_SOURCES], source_count;
    double changeovers[PA_SOURCES];
    int waiting;        /* in the start that is being extended: its jobs, */
    double least, more; /* the least changeover before each, and what the first needs on top */
} pa_family;

typedef struct {
    pa_bracket *bracket;
    int count, words; /* places, and the words in a set of them */
    pa_place *places;
    int *place_of;
    double *shortest; /* from family to family, by way of any others; NULL if there are many */
    pa_family *families;
    int prepared; /* families */
    int *waiting;
    double longest_first; /* the greatest `more` that was seen */
    double *slack, *later_slack;
    pa_extension *found;
} pa_extender;

/* May leave the pool failed. */
void pa_extender_init(pa_extender *extender, pa_bracket *bracket);

/* Does some of what must come before pa_extend. False if nothing is left. */
int pa_extender_prepare(pa_extender *extender);

/* Writes the ways on to extender->found, by place, and returns their number.
 * `last` is a place, or -1 at the start. */
int pa_extend(pa_extender *extender, const pa_word *done, int last, double end, double target);

#define PA_HAS(words, item) ((words)[PA_WORD_OF(item)] & PA_BIT_OF(item))

#endif
