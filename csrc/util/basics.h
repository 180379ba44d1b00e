/* Comparisons, and hints for compilers that take them. Define PYACO_PORTABLE to do without those.
 */
#ifndef PA_BASICS_H
#define PA_BASICS_H

#define PA_MAX(a, b) ((a) > (b) ? (a) : (b))
#define PA_EXACT_LIMIT 9007199254740992.0 /* 2^53: below it, whole numbers add exactly */

#define PA_MIN(a, b) ((a) < (b) ? (a) : (b))

/* False for NaN. */
#define PA_WITHIN(value, low, high) ((value) >= (low) && (value) <= (high))

#if defined(__GNUC__) && !defined(PYACO_PORTABLE)
#define PA_LOWEST_BIT __builtin_ctzl
#define PA_INLINE __inline__ __attribute__((always_inline))
#define PA_PREFETCH __builtin_prefetch
#else
#define PA_LOWEST_BIT pa_lowest_bit
#define PA_PREFETCH(address) ((void)(address))
#define PA_INLINE
#endif

#endif
