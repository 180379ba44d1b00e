/* What a trial has changed, where it cannot know beforehand how far back that goes. */
#ifndef PA_JOURNAL_H
#define PA_JOURNAL_H

#include "crew.h"

/* May leave the pool failed. */
void pa_journal_init(pa_journal *journal, pa_pool *pool, const pyaco_shop *shop);

/* Before a step's times or its delay change. It does nothing unless the crew keeps a journal. */
void pa_remember(pa_layout *layout, int step);

/* Gives every step in the crew's journal its old times. */
void pa_restore(pa_layout *layout);

/* Empties the crew's journal, and takes it away. */
void pa_close_journal(pa_crew *crew);

#endif
