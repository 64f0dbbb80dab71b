/* Takes from each feature the level of its background, so that gain and slow change are no events. */
#include "background.h"
#include "fixed.c"

#if ICTUS_BAND_GUARD
/* A flat channel has next to nothing in its middle band. A step, a pop or a loose electrode puts
 * more in the finest than any seizure in training. Hum that the decimator removes does neither. */
ICTUS_INLINE bool is_distrusted(ictus_state *state, size_t channel, const int16_t *bands)
{
    ictus_background *const background = &state->background;
#if ICTUS_HAS_ADC
    const bool is_railed = was_railed(state, channel);
#else
    const bool is_railed = false;
#endif
    const int drift_q10 = background->drift_q10[channel * ICTUS_CHANNEL_FEATURES];
    const int risen = drift_q10 > 0 ? drift_q10 / 4 : 0;
    uint8_t *const distrust = &background->distrust[channel];

    if (is_railed || bands[ICTUS_CHANNEL_FEATURES / 2] < ictus_flat_limits[channel] ||
        bands[0] - risen > ictus_loud_limits[channel]) {
        *distrust = ICTUS_SETTLE_DECISIONS;
    } else {
        *distrust = (uint8_t)((*distrust > 0u) ? (*distrust - 1u) : 0u);
    }
    return *distrust > 0;
}

#endif
/* Features are log2 in Q8, from 0 to 8192. A level only ever steps towards its feature, and the
 * usual ones were checked to lie from 64 to 8128, so a drift stays within int16. */
ICTUS_INLINE void subtract_levels(int16_t *restrict features, const int16_t *usual,
                                  int16_t *restrict drifts_q10, int step_q10)
{
    size_t band;

    ICTUS_ROLLED
    for (band = 0; band < ICTUS_CHANNEL_FEATURES; band++) {
        int drift_q10 = drifts_q10[band];
        ICTUS_OPAQUE(drift_q10);
        const int above = features[band] - usual[band] - (int)ictus_floor_shift(drift_q10, 2);

        features[band] = (int16_t)above;
        if (above != 0) {
            drifts_q10[band] = (int16_t)(above > 0 ? drift_q10 + step_q10 : drift_q10 - step_q10);
        }
    }
}

/* An alarm holds the levels, or a long seizure would become its own background. It may do so only
 * after a calm spell and only for so long, or a change of gain would keep it on for ever. */
static ICTUS_NOINLINE void ictus_follow(ictus_state *state, ictus_decision *decision)
{
    ictus_background *const background = &state->background;
    int16_t *const features = state->buffer.epoch.features;
    const bool is_held = decision->alarm && background->hold_left > 0;
    const int step_q10 = is_held ? 0 : (int)ICTUS_LEVEL_STEP_Q10;
    size_t channel;

    ICTUS_ROLLED
    for (channel = 0; channel < ICTUS_CHANNELS; channel++) {
        const size_t first = channel * ICTUS_CHANNEL_FEATURES;
#if ICTUS_BAND_GUARD
        if (is_distrusted(state, channel, &features[first])) {
            uint8_t *const faults = &decision->faults[channel / 8];
            *faults = (uint8_t)(*faults | 1u << channel % 8);
            decision->faulty_channels++;
            for (size_t band = 0; band < ICTUS_CHANNEL_FEATURES; band++) {
                features[first + band] = 0;
            }
            continue;
        }
#endif
        subtract_levels(&features[first], &ictus_usual_features[first],
                        &background->drift_q10[first], step_q10);
    }
    if (decision->alarm) {
        background->calm = 0;
        background->hold_left = (uint16_t)(background->hold_left - is_held);
    } else {
        if (background->calm < ICTUS_CALM_DECISIONS && decision->faulty_channels < ICTUS_CHANNELS) {
            background->calm++;
        }
        if (background->calm == ICTUS_CALM_DECISIONS) {
            background->hold_left = (uint16_t)ICTUS_LONGEST_HOLD_DECISIONS;
        }
    }
}
