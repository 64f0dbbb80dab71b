/* The likelihood ratio of two kernel density estimates. */
#include "gaussian.c"
#include "../core/log2.c"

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
        uint32_t kernel_q15 = ictus_gaussian_q15(apart);

        if (is_nearer) {
            sum_q15 = (sum_q15 >> 15) * kernel_q15 + (((sum_q15 & 32767) * kernel_q15) >> 15);
            nearest = distance;
            kernel_q15 = ICTUS_KERNEL_ONE;
        }
        sum_q15 += kernel_q15 * *weights++;
    }
    result->nearest = nearest;
    result->sum_q15 = sum_q15;
}

/* The rate keeps 12 bits and the distance 20, so their product fits. */
static int32_t octaves_q8(uint32_t distance)
{
    const uint32_t shifted = distance >> ICTUS_DISTANCE_SHIFT;
    const uint32_t limited = shifted < FARTHEST ? shifted : FARTHEST;
    const uint32_t rate = ICTUS_RATE_Q28 >> ICTUS_RATE_SHIFT;
    const uint32_t octaves = (limited * rate) >> (20u - (unsigned)ICTUS_RATE_SHIFT);

    return (int32_t)(octaves < FARTHEST ? octaves : FARTHEST);
}

/* 256 * log2 of the seizure class's density over the background's. The seizure's `counts[0]`
 * vectors come first, then the background's `counts[1]`. Each class's weights sum to less than
 * 2^16, so its Q15 sum fits 31 bits. Overwrites the point. */
static int32_t ictus_kde_ratio_q8(ictus_point *point, const ictus_vector *vectors,
                                  const uint16_t *weights, const uint16_t *counts)
{
    density seizure, background;

    ictus_prepare(point);
    estimate(&seizure, point, vectors, weights, counts[0]);
    estimate(&background, point, vectors + counts[0], weights + counts[0], counts[1]);
    return ictus_log2_q8(seizure.sum_q15 + 1) - ictus_log2_q8(background.sum_q15 + 1) +
           (seizure.nearest < background.nearest
                ? octaves_q8(background.nearest - seizure.nearest)
                : -octaves_q8(seizure.nearest - background.nearest));
}
