/* Heads and tails: how early each step could be, and how late it may be, with no other in its way.
 */
#ifndef PA_HEADS_AND_TAILS_H
#define PA_HEADS_AND_TAILS_H

#include "step.h"

/* For each step that is not placed, leaves its earliest end in the layout, and its earliest start
 * in `starts`. */
void pa_find_earliest(pa_layout *layout, double *starts);

/* By when each step must end if no order is to be later than `target`. Under a sum, each step
 * answers only to the order that owns it, since the others may be given up one by one. */
void pa_find_deadlines(const pyaco_shop *shop, double target, double *deadlines);

/* Of the first `work` of a mode that is ready then, after the steps that are placed. */
double pa_earliest_end(const pa_layout *layout, int mode, double ready, double work);

/* The share of a lot that must be done before any of it comes over a link. */
double pa_share_sent(const pyaco_shop *shop, const pa_neighbour *link);

/* Whether a mode may take less of its machine's working time than its own time. */
int pa_is_exempt(const pyaco_shop *shop, int mode);

/* Whether a step has its machine to itself for all its time, in that machine's working time. */
int pa_takes_working_time(const pyaco_shop *shop, int step);

#endif
