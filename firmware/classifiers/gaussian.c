/* The Gaussian kernel between a point and a stored vector. */
#include "vector.h"
#include "point.h"
#include "../core/pair.c"

#define ICTUS_KERNEL_ONE UINT32_C(32768)

ICTUS_INLINE uint32_t ictus_entry(const ictus_entries *entries, size_t i)
{
#if ICTUS_VECTOR_BITS > 4
    return entries[i];
#else
    return ((uint32_t)entries[i / 2u] >> ((i % 2u) * 4u)) & 15u;
#endif
}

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
    const uint32_t *pairs = point->packed, *words = vector->packed;
    int32_t sum = 0;
    size_t i;

    ICTUS_UNROLLED(6)
    for (i = 0; i < ICTUS_POINT_PADDED / 4; i++) {
        uint64_t both; /* a register pair, as LDRD needs outside Thumb */
        uint32_t entries;

        __asm__("ldrd %Q[both], %R[both], [%[pairs]], #8\n\t"
                "ldr %[entries], [%[words]], #4\n\t"
                "uxtab16 %Q[both], %Q[both], %[entries]\n\t"
                "uxtab16 %R[both], %R[both], %[entries], ror #8"
                : [both] "=&r"(both), [entries] "=&r"(entries), [pairs] "+r"(pairs),
                  [words] "+r"(words)
                : "m"(*point), "m"(*vector));
        sum = ictus_dot_add((ictus_pair)both, (ictus_pair)both, sum);
        sum = ictus_dot_add((ictus_pair)(both >> 32), (ictus_pair)(both >> 32), sum);
    }
    return (uint32_t)sum;
}

#else

ICTUS_INLINE void ictus_prepare(ictus_point *point)
{
    size_t i;

    for (i = 0; i < ICTUS_POINT_PADDED; i++) {
        point->value[i] = (ictus_coordinate)(point->value[i] << ICTUS_POINT_SHIFT);
    }
}

/* Over `count` features from `first`, which is even. A constant count leaves no loop. */
ICTUS_INLINE int32_t ictus_add_squares(const ictus_point *point, const ictus_vector *vector,
                                       size_t first, size_t count, int32_t sum)
{
    const ictus_coordinate *values = &point->value[first];
    const ictus_entries *entries = &vector->entry[(ICTUS_VECTOR_BITS > 4) ? first : (first / 2u)];
    size_t i;

    ICTUS_OPAQUE(values);
    ICTUS_OPAQUE(entries);
    ICTUS_UNROLLED(16)
    for (i = 0; i < count; i++) {
        const uint32_t entry = ictus_entry(entries, i) << ICTUS_VECTOR_SHIFT;
        const int32_t difference = (int32_t)values[i] - (int32_t)entry;

        sum += difference * difference;
    }
    return sum;
}

ICTUS_INLINE uint32_t ictus_distance(const ictus_point *point, const ictus_vector *vector)
{
    const size_t rest = ICTUS_POINT_LENGTH % 16, whole = ICTUS_POINT_LENGTH - rest;
    int32_t sum = 0;
    size_t first;

    ICTUS_UNROLLED(1)
    for (first = 0; first != whole; first += 16) {
        sum = ictus_add_squares(point, vector, first, 16, sum);
    }
    return (uint32_t)ictus_add_squares(point, vector, whole, rest, sum);
}

#endif

/* 2^-x in Q15, for x in Q28. Interpolates linearly in a table of one octave, and floors. */
ICTUS_INLINE uint32_t ictus_exp2_q15(uint32_t exponent_q28, const uint16_t *table)
{
    const uint32_t place_q12 = (exponent_q28 << 4) >> (20u - (unsigned)ICTUS_EXP_BITS);
    const uint16_t *const entry = &table[place_q12 >> 12];
    const uint32_t drop = (((uint32_t)entry[0] - entry[1]) * (place_q12 & 4095u)) >> 12;

    return (entry[0] - drop) >> (exponent_q28 >> 28);
}
#if ICTUS_BUILT_IN

/* 2^-(distance * rate) in Q15. Beyond the reach the exponent wraps, and the result is 0 anyway. */
ICTUS_INLINE uint32_t ictus_gaussian_q15(uint32_t distance)
{
    const uint32_t shifted = distance >> ICTUS_DISTANCE_SHIFT;
    const uint32_t kernel_q15 = ictus_exp2_q15(shifted * ICTUS_RATE_Q28, ictus_exp2_table);

    return (shifted <= ICTUS_REACH) ? kernel_q15 : 0u;
}
#endif
