#include "classifiers/kde.h"
#include "base/log2.h"
#include "classifiers/gaussian.h"

#define FARTHEST ((UINT32_C(1) << 20) - 1)

/* In many dimensions every kernel would round to 0, so they are summed relative to the nearest. */
typedef struct {
    uint32_t nearest, sum_q15;
} density;

static ICTUS_NOINLINE void estimate(density *result, const ictus_point *point,
                                    const ictus_vector *vectors, const uint16_t *weights,
                                    size_t count)
{
    uint32_t nearest = INT32_MAX, sum_q15 = 0;

    for (; count > 0; count--) {
        const uint32_t distance = ictus_distance(point, vectors++);
        const bool is_nearer = distance < nearest;
        const uint32_t apart = is_nearer ? nearest - distance : distance - nearest;
        const uint32_t shifted = apart >> ictus_built_in.distance_shift;
        uint32_t kernel_q15 = ictus_exp2_q15(shifted * ictus_built_in.rate_q28, ictus_exp2_table);

        if (shifted > ictus_built_in.reach) { /* where the exponent wraps */
            kernel_q15 = 0;
        }
        if (is_nearer) {
            sum_q15 = (sum_q15 >> 15) * kernel_q15 + (((sum_q15 & 32767) * kernel_q15) >> 15);
            nearest = distance;
            kernel_q15 = ICTUS_KERNEL_ONE;
        }
        sum_q15 += kernel_q15 * *weights++;
    }
    ICTUS_ASSERT(sum_q15 <= (uint32_t)INT32_MAX);
    result->nearest = nearest;
    result->sum_q15 = sum_q15;
}

/* The rate keeps 12 bits and the distance 20, so their product fits. */
static int32_t octaves_q8(uint32_t distance)
{
    const uint32_t shifted = distance >> ictus_built_in.distance_shift;
    const uint32_t limited = shifted < FARTHEST ? shifted : FARTHEST;
    const uint32_t rate = ictus_built_in.rate_q28 >> ICTUS_RATE_SHIFT;
    const uint32_t octaves = (limited * rate) >> (20u - (unsigned)ICTUS_RATE_SHIFT);

    return (int32_t)(octaves < FARTHEST ? octaves : FARTHEST);
}

ICTUS_PRIVATE int32_t ictus_kde_ratio_q8(ictus_point *point, size_t first, const uint16_t *counts)
{
    const ictus_vector *const vectors = &ictus_vectors[first];
    const uint16_t *const weights = &ictus_weights[first];
    density seizure, background;

    ICTUS_ASSERT(first + counts[0] + counts[1] <= ictus_built_in.vectors);
    ictus_prepare(point);
    estimate(&seizure, point, vectors, weights, counts[0]);
    estimate(&background, point, vectors + counts[0], weights + counts[0], counts[1]);
    return ictus_log2_q8(seizure.sum_q15 + 1) - ictus_log2_q8(background.sum_q15 + 1) +
           (seizure.nearest < background.nearest
                ? octaves_q8(background.nearest - seizure.nearest)
                : -octaves_q8(seizure.nearest - background.nearest));
}
