/* Arithmetic on pairs of int16 values. Nothing saturates: each result must fit its type. */
#pragma once
#include "base/tables.h"

/* From two values, or from two sums that are each floored by 16 or by 15 bits. */
ICTUS_PRIVATE ictus_pair ictus_pair_of(int older, int newer);
ICTUS_PRIVATE ictus_pair ictus_pair_of_q16(int32_t older, int32_t newer);
ICTUS_PRIVATE ictus_pair ictus_pair_of_q15(int32_t older, int32_t newer);

/* The sum of the two products, and the same added to a sum. */
ICTUS_PRIVATE int32_t ictus_dot(ictus_pair x, ictus_pair y);
ICTUS_PRIVATE int32_t ictus_dot_add(ictus_pair x, ictus_pair y, int32_t sum);

/* Taps for the newest pair of samples first, as values that can stay in registers. */
typedef struct {
    ictus_pair pair0, pair1, pair2, pair3;
} ictus_filter;
