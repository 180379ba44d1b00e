/* Random draws that are the same with every C library: Marsaglia's xorshift, in 32 bits. */
#define DRAW_BITS 0xFFFFFFFFUL

static unsigned long draw_state = 1;

static double uniform(void *unused)
{
    (void)unused;
    draw_state = (draw_state ^ draw_state << 13) & DRAW_BITS;
    draw_state ^= draw_state >> 17;
    draw_state = (draw_state ^ draw_state << 5) & DRAW_BITS;
    return (double)draw_state / (DRAW_BITS + 1.0);
}

static void seed_draws(unsigned seed)
{
    draw_state = ((seed + 1UL) * 2654435761UL & DRAW_BITS) | 1;
    uniform(NULL);
    uniform(NULL);
}

/* From 0 to before `count`. */
static int below(int count)
{
    return (int)(uniform(NULL) * count);
}
