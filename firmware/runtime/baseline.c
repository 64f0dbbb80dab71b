#include "runtime/baseline.h"
#include "base/fixed.h"
#include "base/log2.h"
#include "base/model.h"
#include "runtime/quality.h"
#if ICTUS_HAS_RECOVERY
#include "runtime/recovery.h"
#endif

/* A baseline that is far too high makes the detector deaf, so it then falls faster. */
ICTUS_INLINE int fall_q10(int step_q10, const int16_t *recents_q8, size_t band)
{
#if ICTUS_HAS_RECOVERY
    if (recents_q8[band] < ICTUS_FAR_BELOW_Q8) {
        return (int)ictus_min(4u * (uint32_t)step_q10, 255u);
    }
#else
    (void)recents_q8;
    (void)band;
#endif
    return step_q10;
}

/* A baseline only ever steps towards its feature, so a drift stays within int16. */
ICTUS_INLINE void subtract_and_track(int16_t *restrict features, const int16_t *trained,
                                     int16_t *restrict drifts_q10, int step_q10,
                                     const int16_t *recents_q8)
{
    ICTUS_ASSERT(step_q10 >= 0 && step_q10 <= 255);
    ICTUS_NO_UNROLL
    for (size_t band = 0; band < ICTUS_CHANNEL_FEATURES; band++) {
        int drift_q10 = drifts_q10[band];
        ICTUS_OPAQUE(drift_q10);
        const int above = features[band] - trained[band] - (int)ictus_floor_shift(drift_q10, 2);

        ICTUS_ASSERT(features[band] >= 0 && features[band] <= ICTUS_LOG2_MAX_Q8);
        ICTUS_ASSERT(trained[band] >= 64 && trained[band] <= ICTUS_LOG2_MAX_Q8 - 64);
        features[band] = (int16_t)above;
        if (above > 0) {
            drifts_q10[band] = (int16_t)(drift_q10 + step_q10);
        }
        if (above < 0) {
            drifts_q10[band] = (int16_t)(drift_q10 - fall_q10(step_q10, recents_q8, band));
        }
    }
}

/* An alarm freezes the baseline, or a long seizure would become its own background. It may do so
 * only after a quiet spell and only for so long, or a change of gain would keep it on for ever. */
ICTUS_PRIVATE_INLINE bool ictus_subtract_baseline(ictus_state *state, ictus_decision *decision)
{
    const ictus_model *const model = ictus_model_of(state);
    ictus_baseline *const baseline = &state->baseline;
#if ICTUS_HAS_RECOVERY
    const bool is_event = decision->alarm || (state->recovery.pause_left > 0u);
#else
    const bool is_event = decision->alarm;
#endif
    const bool is_frozen = is_event && baseline->freeze_left > 0;
    const int step_q10 = is_frozen ? 0 : (int)model->baseline_step_q10;

    ICTUS_ASSERT(decision->faulty_channels == 0u);
    ICTUS_NO_UNROLL
    for (size_t channel = 0; channel < ICTUS_CHANNELS; channel++) {
        const size_t first = channel * ICTUS_CHANNEL_FEATURES;
        const ictus_quality quality = ictus_quality_of(state, channel);
#if ICTUS_HAS_RECOVERY
        const int16_t *const recents_q8 = state->recovery.channels[channel].recent_q8;

        if (ICTUS_RECOVERS(model)) {
            ictus_track_channel(state, channel, quality, is_frozen);
        }
#else
        const int16_t *const recents_q8 = NULL;
#endif
        if (!ictus_impute_if_faulty(state, channel, quality, decision)) {
            subtract_and_track(&state->buffer.epoch.features[first], &model->baseline[first],
                               &baseline->drift_q10[first], step_q10, recents_q8);
        }
    }
    const bool is_blind = ictus_end_quality(state, decision);

    if (decision->alarm || is_frozen) {
        baseline->quiet = 0;
        baseline->freeze_left = (uint16_t)(baseline->freeze_left - is_frozen);
    } else {
        if (baseline->quiet < model->quiet_before_freeze && !is_blind) {
            baseline->quiet++;
        }
        if (baseline->quiet == model->quiet_before_freeze) {
            baseline->freeze_left = (uint16_t)model->longest_freeze;
        }
    }
    return is_blind;
}
