/* The Gaussian kernel between a point and a stored vector. */
#ifndef ICTUS_GAUSSIAN_H
#define ICTUS_GAUSSIAN_H

#include "ictus_point.h"

#define ICTUS_KERNEL_ONE UINT32_C(32768)

/* Entries of up to 4 bits lie two to a byte, the first in the low half. */
typedef union {
#if ICTUS_VECTOR_BITS > 8
    uint16_t entry[ICTUS_POINT_PADDED];
#elif ICTUS_VECTOR_BITS > 4
    uint8_t entry[ICTUS_POINT_PADDED];
    uint32_t packed[ICTUS_POINT_PADDED / 4];
#else
    uint8_t entry[ICTUS_POINT_PADDED / 2];
#endif
} ictus_vector;

/* 2^-x in Q15, at even steps from x = 0 to x = 1. */
extern const uint16_t ictus_exp2_table[(1 << ICTUS_EXP_BITS) + 1];

#if defined(__clang__)
#define ICTUS_UNROLLED _Pragma("unroll 6")
#elif defined(__GNUC__) && __GNUC__ >= 8
#define ICTUS_UNROLLED _Pragma("GCC unroll 6")
#else
#define ICTUS_UNROLLED
#endif

/* ictus_prepare rewrites a point, once, into the form that ictus_distance takes.
 * ictus_distance is squared, on the finer of the point's and the vectors' grids. The model's
 * vectors were checked to keep it within int32. */
#if ICTUS_ARM_DSP && ICTUS_VECTOR_BITS > 4 && ICTUS_VECTOR_BITS <= 8 && ICTUS_VECTOR_SHIFT == 0

/* UXTAB16 adds bytes 0 and 2 of a word to a pair, or bytes 1 and 3: hence this order and sign. */
ICTUS_INLINE void ictus_prepare(ictus_point *point)
{
    size_t i;

    for (i = 0; i < ICTUS_POINT_PADDED; i += 4) {
        const uint16_t *const x = &point->value[i];
        const int sign = -(1 << ICTUS_POINT_SHIFT);
        const ictus_pair even = ictus_pair_of(sign * x[0], sign * x[2]);
        const ictus_pair odd = ictus_pair_of(sign * x[1], sign * x[3]);

        point->packed[i / 2] = even;
        point->packed[i / 2 + 1] = odd;
    }
}

ICTUS_INLINE uint32_t ictus_distance(const ictus_point *point, const ictus_vector *vector)
{
    int32_t sum = 0;
    size_t i;

    ICTUS_UNROLLED
    for (i = 0; i < ICTUS_POINT_PADDED / 4; i++) {
        const uint32_t entries = vector->packed[i];
        ictus_pair even, odd;

        __asm__("uxtab16 %0, %1, %2" : "=r"(even) : "r"(point->packed[2 * i]), "r"(entries));
        __asm__("uxtab16 %0, %1, %2, ror #8"
                : "=r"(odd)
                : "r"(point->packed[2 * i + 1]), "r"(entries));
        sum = ictus_dot_add(odd, odd, ictus_dot_add(even, even, sum));
    }
    return (uint32_t)sum;
}

#else

ICTUS_INLINE void ictus_prepare(ictus_point *point)
{
    size_t i;

    for (i = 0; i < ICTUS_POINT_PADDED; i++) {
        point->value[i] = (uint16_t)(point->value[i] << ICTUS_POINT_SHIFT);
    }
}

ICTUS_INLINE int32_t ictus_square(const ictus_point *point, const ictus_vector *vector, size_t i)
{
#if ICTUS_VECTOR_BITS > 4
    const int32_t entry = vector->entry[i];
#else
    const int32_t entry = (vector->entry[i / 2] >> (i % 2 * 4)) & 15;
#endif
    const int32_t difference = point->value[i] - (entry << ICTUS_VECTOR_SHIFT);

    return difference * difference;
}

ICTUS_INLINE uint32_t ictus_distance(const ictus_point *point, const ictus_vector *vector)
{
    int32_t sum = 0;
    size_t i;

    ICTUS_UNROLLED
    for (i = 0; i < ICTUS_POINT_PADDED; i += 4) {
        sum += ictus_square(point, vector, i);
        sum += ictus_square(point, vector, i + 1);
        sum += ictus_square(point, vector, i + 2);
        sum += ictus_square(point, vector, i + 3);
    }
    return (uint32_t)sum;
}

#endif

/* 2^-(distance * rate) in Q15. The exponent is Q28; beyond the reach it would overflow, and the
 * result is 0 anyway. Interpolates linearly within an octave, and floors. */
ICTUS_INLINE uint32_t ictus_gaussian_q15(uint32_t distance)
{
    const uint32_t shifted = distance >> ICTUS_DISTANCE_SHIFT;
    const uint32_t exponent_q28 = shifted * ICTUS_RATE_Q28;
    const uint32_t place_q12 = (exponent_q28 << 4) >> (20 - ICTUS_EXP_BITS);
    const uint16_t *const entry = &ictus_exp2_table[place_q12 >> 12];
    const uint32_t drop = (((uint32_t)entry[0] - entry[1]) * (place_q12 & 4095)) >> 12;

    return shifted <= ICTUS_REACH ? (entry[0] - drop) >> (exponent_q28 >> 28) : 0;
}

#endif
