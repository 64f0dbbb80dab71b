/* One classifier over the features of all channels. */
#include "point.c"

ICTUS_NOINLINE int32_t ictus_classify(ictus_state *state)
{
    ictus_point *const point = &state->buffer.epoch.point;
    ictus_standardise(state->buffer.epoch.features, ictus_offsets, ictus_gains, ICTUS_GAIN_SHIFT,
                      ICTUS_POINT_TOP, point);
#if ICTUS_SCREENED
    if (ictus_screen_bias[0] + ictus_linear_sum(point, ictus_screen_weights) < 0) {
        return -ICTUS_SCORE_ONE;
    }
#endif
#if ICTUS_RBF
    return ICTUS_BIAS + ictus_rbf_sum(point, ictus_vectors, ictus_coefficients, ICTUS_VECTORS,
                                      ICTUS_TERM_SHIFT);
#elif ICTUS_KDE
    return ICTUS_BIAS + ictus_kde_ratio_q8(point, ictus_vectors, ictus_weights, ictus_counts);
#else
    return ICTUS_BIAS + ictus_linear_sum(point, ictus_weights);
#endif
}
