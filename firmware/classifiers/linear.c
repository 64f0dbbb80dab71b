/* The linear classifier. */
#include "point.h"

/* The weighted sum of a point. The model's weights were checked to keep it within int32. */
ICTUS_INLINE int32_t ictus_linear_sum(const ictus_point *point, const int16_t *weights)
{
    int32_t sum = 0;
    size_t i;

    for (i = 0; i < ICTUS_POINT_LENGTH; i++) {
        sum += (int32_t)point->value[i] * weights[i];
    }
    return sum;
}
