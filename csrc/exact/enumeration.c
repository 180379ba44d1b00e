/* The depth-first search over starts of sequences. */
#include "enumeration.h"

void pa_enumeration_init(pa_enumeration *self, pa_extender *extender)
{
    pa_pool *pool = &extender->bracket->search->shape.pool;
    self->extender = extender;
    self->done = PA_TAKE(pool, extender->words, pa_word);
    self->path = PA_TAKE(pool, extender->count + 1, pa_extension);
    self->tried = -1;
    if (self->path)
        self->path[0].place = -1;
}

void pa_enumeration_step(pa_enumeration *self)
{
    pa_extender *extender = self->extender;
    pa_bracket *bracket = extender->bracket;
    const pa_extension *last = &self->path[self->depth];
    int found = pa_extend(extender, self->done, last->place, last->end, PA_AIM(bracket)), place,
        k = 0;
    while (k < found && extender->found[k].place <= self->tried)
        k++;
    if (k == found && self->depth == 0) {
        pa_bracket_raise(bracket, bracket->upper);
        return;
    }
    if (k < found) {
        self->path[++self->depth] = extender->found[k];
        place = extender->found[k].place;
        self->tried = -1;
    } else {
        place = self->tried = self->path[self->depth--].place;
    }
    self->done[PA_WORD_OF(place)] ^= PA_BIT_OF(place);
    if (self->depth < extender->count)
        return;
    for (k = 0; k < extender->count; k++)
        bracket->search->scratch[k] = extender->places[self->path[k + 1].place].job;
    pa_bracket_offer(bracket, bracket->search->scratch);
}
