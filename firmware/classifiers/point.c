/* Standardisation. */
#include "point.h"
#include "../core/fixed.c"

/* Maps each feature's mean - 4 sigma .. mean + 4 sigma onto 0 .. top, and limits it to that.
 * A 16-bit difference times a 16-bit gain always fits 32 bits. */
static ICTUS_NOINLINE void ictus_standardise(const int16_t *features, const int16_t *offsets,
                                             const uint16_t *gains, unsigned shift, uint32_t top,
                                             ictus_point *point)
{
    size_t i;

    for (i = ICTUS_POINT_PADDED; i > ICTUS_POINT_LENGTH; i--) {
        point->value[i - 1] = 0;
    }
    for (i = 0; i < ICTUS_POINT_LENGTH; i++) {
        const int32_t above = (int32_t)features[i] - offsets[i];
        const uint32_t steps = above > 0 ? ((uint32_t)above * gains[i]) >> shift : 0;

        point->value[i] = (ictus_coordinate)ictus_least(steps, top);
    }
}
