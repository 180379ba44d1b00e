/* Filling a bit set, and finding its lowest member without a compiler hint. */
#include "bitset.h"

#include <string.h>

/* With 0 .. count - 1. The set has room for `count` too. */
void pa_set_fill(pa_set *set, int count)
{
    memset(set->words, UCHAR_MAX, PA_WORD_OF(count) * sizeof(pa_word));
    set->words[PA_WORD_OF(count)] = PA_BIT_OF(count) - 1;
    memset(set->has, 1, (size_t)count);
    set->first = 0;
}

int pa_lowest_bit(pa_word word)
{
    unsigned position = 0, width;
    for (width = PA_WORD_BITS / 2; width > 0; width /= 2) {
        unsigned skip = word & (((pa_word)1 << width) - 1) ? 0 : width;
        word >>= skip;
        position += skip;
    }
    return (int)position;
}
