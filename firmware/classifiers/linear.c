/* The linear classifier. */
#include "point.h"
#include "../core/pair.c"

/* The weighted sum of a point. The model's weights were checked to keep it within int32. */
ICTUS_INLINE int32_t ictus_linear_sum(const ictus_point *point, const int16_t *weights)
{
    int32_t sum = 0;
    size_t i = 0;

#if ICTUS_ARM_DSP
    ICTUS_UNROLLED(5)
    for (; i + 1 < ICTUS_POINT_LENGTH; i += 2) {
        ictus_pair both;
        __builtin_memcpy(&both, &weights[i], sizeof both); /* they need not be aligned to words */
        sum = ictus_dot_add(point->packed[i / 2], both, sum);
    }
#endif
    for (; i < ICTUS_POINT_LENGTH; i++) {
        sum += (int32_t)point->value[i] * weights[i];
    }
    return sum;
}
