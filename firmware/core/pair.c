/* Arithmetic on pairs.
 *
 *   ictus_pair_of(a, b)       from two values that fit int16
 *   ictus_pair_of_q16(a, b)   from two sums, each floored by 16 bits
 *   ictus_pair_of_q15(a, b)   the same by 15 bits, where the results fit int16
 *   ictus_dot(x, y)           the sum of the two products, which must fit int32
 *   ictus_dot_add(x, y, sum)  the same, added to a sum
 */
#include "pair.h"
#include "fixed.c"

#if ICTUS_ARM_DSP

ICTUS_INLINE ictus_pair ictus_pair_of(int older, int newer)
{
    ictus_pair pair;
    __asm__("pkhbt %0, %1, %2, lsl #16" : "=r"(pair) : "r"(older), "r"(newer));
    return pair;
}

ICTUS_INLINE ictus_pair ictus_pair_of_q16(int32_t older, int32_t newer)
{
    ictus_pair pair;
    __asm__("pkhtb %0, %2, %1, asr #16" : "=r"(pair) : "r"(older), "r"(newer));
    return pair;
}

ICTUS_INLINE ictus_pair ictus_pair_of_q15(int32_t older, int32_t newer)
{
    ictus_pair pair;
    __asm__("pkhtb %0, %2, %1, asr #15" : "=r"(pair) : "r"(older), "r"((uint32_t)newer << 1));
    return pair;
}

ICTUS_INLINE int32_t ictus_dot(ictus_pair x, ictus_pair y)
{
    int32_t result;
    __asm__("smuad %0, %1, %2" : "=r"(result) : "r"(x), "r"(y));
    return result;
}

ICTUS_INLINE int32_t ictus_dot_add(ictus_pair x, ictus_pair y, int32_t sum)
{
    int32_t result;
    __asm__("smlad %0, %1, %2, %3" : "=r"(result) : "r"(x), "r"(y), "r"(sum));
    return result;
}

#else

ICTUS_INLINE ictus_pair ictus_pair_of(int older, int newer)
{
    ictus_pair pair;
    pair.older = older;
    pair.newer = newer;
    return pair;
}

ICTUS_INLINE ictus_pair ictus_pair_of_q16(int32_t older, int32_t newer)
{
    return ictus_pair_of((int)ictus_floor_shift(older, 16), (int)ictus_floor_shift(newer, 16));
}

ICTUS_INLINE ictus_pair ictus_pair_of_q15(int32_t older, int32_t newer)
{
    return ictus_pair_of((int)ictus_floor_shift(older, 15), (int)ictus_floor_shift(newer, 15));
}

ICTUS_INLINE int32_t ictus_dot(ictus_pair x, ictus_pair y)
{
    return (int32_t)x.older * y.older + (int32_t)x.newer * y.newer;
}

ICTUS_INLINE int32_t ictus_dot_add(ictus_pair x, ictus_pair y, int32_t sum)
{
    return sum + (int32_t)x.older * y.older + (int32_t)x.newer * y.newer;
}

#endif

/* Taps for the newest pair of samples first. */
typedef struct {
    ictus_pair pair0, pair1, pair2, pair3;
} ictus_filter;

ICTUS_INLINE ictus_filter ictus_load_filter(const ictus_pair *taps)
{
    ictus_filter loaded;
    loaded.pair0 = taps[0];
    loaded.pair1 = taps[1];
    loaded.pair2 = taps[2];
    loaded.pair3 = taps[3];
    return loaded;
}
