/* The layers of the dynamic programme. */
#include "beam.h"

#include <math.h>
#include <string.h>

#define OFFERS_PER_START 2 /* that are gathered before the poorest are dropped */
#define MOST_WIDTH 262144  /* so that sifting a layer does not delay a time limit */

typedef struct pa_step {
    int parent, place;
} beam_step;

typedef struct pa_start {
    beam_step step;
    double end, promise;
    unsigned long hash; /* of its set */
} beam_start;

static unsigned long scrambled(unsigned long value)
{
    value = (value + 1) * 0x9E3779B1UL & 0xFFFFFFFFUL;
    value = (value ^ value >> 15) * 0x85EBCA6BUL & 0xFFFFFFFFUL;
    return value ^ value >> 13;
}

void pa_beam_init(pa_beam *beam, pa_extender *extender)
{
    double for_an_offer =
        2 * sizeof(beam_start) + 5 * sizeof(int) + sizeof(double) + 2 * sizeof(pa_coded);
    double for_a_start = sizeof(beam_start) + 2.0 * extender->words * sizeof(pa_word) +
                         (double)extender->count * sizeof(beam_step) +
                         OFFERS_PER_START * for_an_offer;
    beam->extender = extender;
    beam->widest = (int)PA_MAX(1, PA_MIN(PA_BEAM_BYTES / for_a_start, MOST_WIDTH));
}

static void *regrown(pa_pool *pool, void *items, size_t count, size_t size)
{
    void *grown = pa_resize(pool, items, count, size);
    return grown ? grown : items;
}

static void make_room(pa_beam *beam, size_t width, size_t slots)
{
    pa_pool *pool = &beam->extender->bracket->search->shape.pool;
    size_t offers = OFFERS_PER_START * width, set = (size_t)beam->extender->words * sizeof(pa_word);
    beam->starts = regrown(pool, beam->starts, width, sizeof(beam_start));
    beam->sets = regrown(pool, beam->sets, width, set);
    beam->next_sets = regrown(pool, beam->next_sets, width, set);
    beam->steps =
        regrown(pool, beam->steps, width, (size_t)beam->extender->count * sizeof(beam_step));
    beam->offers = regrown(pool, beam->offers, offers, sizeof(beam_start));
    beam->sifted = regrown(pool, beam->sifted, offers, sizeof(beam_start));
    beam->table = regrown(pool, beam->table, slots, sizeof(int));
    beam->keys = regrown(pool, beam->keys, offers, sizeof(double));
    beam->order = regrown(pool, beam->order, offers, sizeof(int));
    beam->room = regrown(pool, beam->room, offers, 2 * sizeof(pa_coded));
    beam->allocated = (int)width;
}

/* The table is only as large as this layer needs, since a thin layer of a wide beam is common. */
static void clear_table(pa_beam *beam)
{
    double most =
        PA_MIN((double)beam->size * beam->extender->count, OFFERS_PER_START * beam->width);
    unsigned long slots = 2;
    while (slots < 2 * most)
        slots *= 2;
    beam->table_mask = slots - 1;
    memset(beam->table, 0, slots * sizeof(int));
    PA_SPEND(beam->extender->bracket->search, (double)slots / 32);
}

static void open_layer(pa_beam *beam)
{
    beam->expanded = beam->offered = 0;
    beam->cutoff = HUGE_VAL;
    clear_table(beam);
}

void pa_beam_start(pa_beam *beam, double target, int width)
{
    static const beam_start nothing = {{0, -1}, 0, 0, 0};
    if (width > beam->allocated)
        make_room(beam, (size_t)width, 4 * OFFERS_PER_START * (size_t)width);
    if (beam->extender->bracket->search->shape.pool.failed)
        return;
    beam->target = target;
    beam->width = width;
    beam->has_dropped = beam->position = 0;
    beam->size = 1;
    beam->starts[0] = nothing;
    memset(beam->sets, 0, (size_t)beam->extender->words * sizeof(pa_word));
    open_layer(beam);
}

static const pa_word *set_of(const pa_beam *beam, int start)
{
    return beam->sets + (size_t)start * (size_t)beam->extender->words;
}

static int is_same_state(const pa_beam *beam, const beam_start *one, const beam_start *other)
{
    const pa_word *ones = set_of(beam, one->step.parent),
                  *others = set_of(beam, other->step.parent);
    const pa_place *places = beam->extender->places;
    unsigned word;
    if (one->hash != other->hash ||
        places[one->step.place].family != places[other->step.place].family)
        return 0;
    for (word = 0; word < (unsigned)beam->extender->words; word++) {
        pa_word difference = ones[word] ^ others[word];
        difference ^= PA_WORD_OF(one->step.place) == word ? PA_BIT_OF(one->step.place) : 0;
        difference ^= PA_WORD_OF(other->step.place) == word ? PA_BIT_OF(other->step.place) : 0;
        if (difference)
            return 0;
    }
    return 1;
}

/* The entry of the table that has this state, or the empty one where it belongs. */
static int *entry_for(const pa_beam *beam, const beam_start *offer)
{
    unsigned long at =
        offer->hash +
        scrambled(~(unsigned long)beam->extender->places[offer->step.place].family - 1);
    for (;; at++) {
        int *entry = &beam->table[at & beam->table_mask];
        if (!*entry || is_same_state(beam, offer, &beam->offers[*entry - 1]))
            return entry;
    }
}

/* Keeps the `width` most promising offers, the best first. */
static void sift(pa_beam *beam)
{
    beam_start *kept = beam->sifted;
    int k;
    for (k = 0; k < beam->offered; k++)
        beam->keys[k] = beam->offers[k].promise;
    pa_sort(beam->keys, beam->offered, beam->room, beam->order);
    PA_SPEND(beam->extender->bracket->search, 8.0 * beam->offered);
    if (beam->offered > beam->width) {
        beam->has_dropped = 1;
        beam->offered = beam->width;
        beam->cutoff = beam->keys[beam->order[beam->width - 1]];
    }
    for (k = 0; k < beam->offered; k++)
        kept[k] = beam->offers[beam->order[k]];
    beam->sifted = beam->offers;
    beam->offers = kept;
}

static void make_offer(pa_beam *beam, const beam_start *offer)
{
    int *entry, k;
    if (offer->promise >= beam->cutoff)
        return;
    PA_SPEND(beam->extender->bracket->search, 10);
    entry = entry_for(beam, offer);
    if (!*entry)
        beam->offers[(*entry = ++beam->offered) - 1] = *offer;
    else if (offer->end < beam->offers[*entry - 1].end)
        beam->offers[*entry - 1] = *offer;
    if (beam->offered < OFFERS_PER_START * beam->width)
        return;
    sift(beam);
    clear_table(beam);
    for (k = 0; k < beam->offered; k++)
        *entry_for(beam, &beam->offers[k]) = k + 1;
}

static beam_step *steps_of(const pa_beam *beam, int position)
{
    return beam->steps + (size_t)position * (size_t)beam->width;
}

static void close_layer(pa_beam *beam)
{
    size_t words = (size_t)beam->extender->words;
    pa_word *sets = beam->next_sets;
    int k;
    sift(beam);
    for (k = 0; k < beam->offered; k++) {
        beam_step step = steps_of(beam, beam->position)[k] = beam->offers[k].step;
        pa_word *set =
            memcpy(sets + (size_t)k * words, set_of(beam, step.parent), words * sizeof *set);
        set[PA_WORD_OF(step.place)] |= PA_BIT_OF(step.place);
        beam->starts[k] = beam->offers[k];
    }
    beam->next_sets = beam->sets;
    beam->sets = sets;
    beam->size = beam->offered;
    beam->position++;
    open_layer(beam);
}

static void trace_back(const pa_beam *beam, int *sequence)
{
    int start = 0, position;
    for (position = beam->position - 1; position >= 0; position--) {
        beam_step step = steps_of(beam, position)[start];
        sequence[position] = beam->extender->places[step.place].job;
        start = step.parent;
    }
}

pa_beam_state pa_beam_step(pa_beam *beam)
{
    pa_extender *extender = beam->extender;
    pa_bracket *bracket = extender->bracket;
    const beam_start *start = &beam->starts[beam->expanded];
    int found, k;
    beam->target = PA_MIN(beam->target, PA_AIM(bracket));
    found = pa_extend(extender, set_of(beam, beam->expanded), start->step.place, start->end,
                      beam->target);
    for (k = 0; k < found; k++) {
        beam_start offer;
        offer.step.parent = beam->expanded;
        offer.step.place = extender->found[k].place;
        offer.end = extender->found[k].end;
        offer.promise = extender->found[k].promise;
        offer.hash = start->hash ^ scrambled((unsigned long)offer.step.place);
        make_offer(beam, &offer);
    }
    if (++beam->expanded < beam->size)
        return PA_BEAM_RUNNING;
    close_layer(beam);
    if (beam->size == 0 && beam->has_dropped)
        return PA_BEAM_GAVE_UP;
    if (beam->size == 0) {
        pa_bracket_raise(bracket, beam->target + 1);
        return PA_BEAM_REFUTED;
    }
    if (beam->position < extender->count)
        return PA_BEAM_RUNNING;
    trace_back(beam, bracket->search->scratch);
    pa_bracket_offer(bracket, bracket->search->scratch);
    return PA_BEAM_FOUND;
}
