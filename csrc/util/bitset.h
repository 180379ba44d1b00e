/* A set of small integers, held twice: as bits, to list them in order, and as
 * bytes, to look one up in a single load. */
#ifndef PA_BITSET_H
#define PA_BITSET_H

#include <limits.h>

#include "basics.h"

typedef unsigned long pa_word;

typedef struct {
    pa_word *words;
    unsigned char *has;
    unsigned first; /* the words before this one are empty */
} pa_set;

#define PA_WORD_BITS ((unsigned)sizeof(pa_word) * CHAR_BIT)
#define PA_WORD_OF(item) ((unsigned)(item) / PA_WORD_BITS)
#define PA_BIT_OF(item) ((pa_word)1 << (unsigned)(item) % PA_WORD_BITS)

/* Adds an item that is absent, with a `present` of 1, or removes one with 0. */
#define PA_FLIP(set, item, present) \
    ((set)->words[PA_WORD_OF(item)] ^= PA_BIT_OF(item), (set)->has[item] = (present))

void pa_set_fill(pa_set *set, int count);

/* The position of the lowest 1 in a word that is not 0. */
int pa_lowest_bit(pa_word word);

#endif
