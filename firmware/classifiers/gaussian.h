/* The Gaussian kernel between a point and a stored vector. */
#pragma once
#include "base/model.h"

#define ICTUS_KERNEL_ONE UINT32_C(32768)
#define ICTUS_TUNED_DISTANCE \
    (ICTUS_ARM_DSP && ICTUS_VECTOR_BITS > 4 && ICTUS_VECTOR_BITS <= 8 && ICTUS_VECTOR_SHIFT == 0)

ICTUS_PRIVATE uint32_t ictus_entry(const ictus_entries *entries, size_t i);

/* Rewrites a point, once, into the form that ictus_distance takes. */
ICTUS_PRIVATE void ictus_prepare(ictus_point *point);

/* Squared, on the finer of the point's and the vectors' grids. The model's vectors were checked to
 * keep it within int32. */
ICTUS_PRIVATE uint32_t ictus_distance(const ictus_point *point, const ictus_vector *vector);

/* 2^-x in Q15, for x in Q28. Interpolates linearly in a table of one octave, and floors. */
ICTUS_PRIVATE uint32_t ictus_exp2_q15(uint32_t exponent_q28, const uint16_t *table);
