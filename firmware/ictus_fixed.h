/* Fixed-point primitives. Each form in Arm assembly has a portable twin with the same bits.
 * Define ICTUS_PORTABLE to use the portable ones everywhere. */
#ifndef ICTUS_FIXED_H
#define ICTUS_FIXED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && !defined(__ARM_BIG_ENDIAN) && \
    !defined(ICTUS_PORTABLE)
#define ICTUS_ARM_DSP 1
#else
#define ICTUS_ARM_DSP 0
#endif

#if defined(__GNUC__) && defined(__ARM_ARCH_6M__) && !defined(__ARM_BIG_ENDIAN) && \
    !defined(ICTUS_PORTABLE)
#define ICTUS_ARM_V6M 1
#else
#define ICTUS_ARM_V6M 0
#endif

#if defined(__GNUC__)
#define ICTUS_INLINE static inline __attribute__((always_inline, unused))
#define ICTUS_NOINLINE static __attribute__((noinline))
#else
#define ICTUS_INLINE static inline
#define ICTUS_NOINLINE static
#endif

/* Before a loop that Clang would unroll for much flash and little gain. */
#if defined(__clang__)
#define ICTUS_ROLLED _Pragma("clang loop unroll(disable)")
#else
#define ICTUS_ROLLED
#endif

/* floor(x / 2^bits). C leaves >> of a negative number open; compilers make this one shift. */
ICTUS_INLINE int32_t ictus_floor_shift(int32_t x, unsigned bits)
{
    return x < 0 ? ~(~x >> bits) : x >> bits;
}

ICTUS_INLINE uint32_t ictus_magnitude(int32_t x)
{
    return x < 0 ? 0u - (uint32_t)x : (uint32_t)x;
}

/* 256 * log2(x) for x >= 1: monotonic, and within 3 of the true value. */
int16_t ictus_log2_q8(uint32_t x);

/* An ictus_pair is two int16 values: neighbouring samples, or the taps that multiply them.
 *
 *   ictus_pair_of(a, b)       from two values that fit int16
 *   ictus_pair_of_q16(a, b)   from two sums, each floored by 16 bits
 *   ictus_pair_of_q15(a, b)   the same by 15 bits, where the results fit int16
 *   ictus_dot(x, y)           the sum of the two products, which must fit int32
 *   ictus_dot_add(x, y, sum)  the same, added to a sum
 */
#if ICTUS_ARM_DSP

typedef uint32_t ictus_pair;
#define ICTUS_PAIR(older, newer) ((uint32_t)(uint16_t)(older) | (uint32_t)(uint16_t)(newer) << 16)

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

/* Plain int is the width that every processor loads and multiplies fastest. */
typedef struct {
    int older, newer;
} ictus_pair;
#define ICTUS_PAIR(older, newer) {older, newer}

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

#endif
