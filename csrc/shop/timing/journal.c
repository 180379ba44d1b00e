/* Keeping and restoring the old times of steps. */
#include "journal.h"

void pa_journal_init(pa_journal *self, pa_pool *pool, const pyaco_shop *shop)
{
    self->memos = PA_TAKE(pool, shop->step_count, pa_memo);
    self->holds = PA_TAKE(pool, shop->step_count * shop->needs->most_held, pa_hold);
    self->has_memo = PA_TAKE(pool, shop->step_count, char);
}

static pa_hold *holds_of_memo(const pa_crew *crew, int index)
{
    return crew->journal->holds + (size_t)index * (size_t)crew->needs->most_held;
}

void pa_remember(pa_layout *layout, int step)
{
    const pa_crew *crew = layout->crew;
    pa_journal *journal = crew->journal;
    pa_memo *memo;
    int k;
    if (!journal || journal->has_memo[step])
        return;
    memo = journal->memos + journal->count;
    memo->step = step;
    memo->end = layout->nodes[step].end;
    memo->worked = layout->nodes[step].worked;
    memo->changeover = layout->nodes[step].changeover;
    memo->stint = crew->stints[step];
    if (crew->passages)
        memo->passage = crew->passages[step];
    for (k = 0; k < memo->stint.held; k++)
        holds_of_memo(crew, journal->count)[k] = PA_HOLDS_OF(crew, step)[k];
    journal->has_memo[step] = 1;
    journal->count++;
}

void pa_restore(pa_layout *layout)
{
    pa_crew *crew = layout->crew;
    int index, k;
    for (index = 0; index < crew->journal->count; index++) {
        const pa_memo *memo = crew->journal->memos + index;
        pa_node *node = layout->nodes + memo->step;
        node->end = memo->end;
        node->worked = memo->worked;
        node->changeover = memo->changeover;
        crew->stints[memo->step] = memo->stint;
        if (crew->passages)
            crew->passages[memo->step] = memo->passage;
        for (k = 0; k < memo->stint.held; k++)
            PA_HOLDS_OF(crew, memo->step)[k] = holds_of_memo(crew, index)[k];
    }
}

void pa_close_journal(pa_crew *crew)
{
    pa_journal *journal = crew->journal;
    while (journal->count > 0)
        journal->has_memo[journal->memos[--journal->count].step] = 0;
    crew->journal = NULL;
}
