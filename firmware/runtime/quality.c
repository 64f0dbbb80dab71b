#include "runtime/quality.h"
#include "base/model.h"

#if ICTUS_HAS_BASELINE
/* A flat channel has next to nothing in its middle band. A step, a pop or a loose electrode puts
 * more in the finest than any seizure in training. Hum that the decimator removes does neither. */
ICTUS_INLINE bool has_faulty_bands(const ictus_state *state, size_t channel, const int16_t *bands)
{
    const ictus_model *const model = ictus_model_of(state);
    const int drift_q10 = state->baseline.drift_q10[channel * ICTUS_CHANNEL_FEATURES];
    const int risen = drift_q10 > 0 ? drift_q10 / 4 : 0;

    return bands[ICTUS_CHANNEL_FEATURES / 2] < model->low_limits[channel] ||
           bands[0] - risen > model->high_limits[channel];
}

#endif
ICTUS_PRIVATE_INLINE bool ictus_impute_if_faulty(ictus_state *state, size_t channel,
                                                 ictus_decision *decision)
{
    const size_t first = channel * ICTUS_CHANNEL_FEATURES;
    int16_t *const features = &state->buffer.epoch.features[first];
    uint8_t *const holdoff = &state->holdoff[channel];
    uint8_t *const faults = &decision->faults[channel / 8];

    ICTUS_ASSERT(channel < ICTUS_CHANNELS && *holdoff <= ICTUS_HOLDOFF_DECISIONS);
#if ICTUS_HAS_ADC
    if (state->railed[channel]) {
        state->railed[channel] = false;
        *holdoff = ICTUS_HOLDOFF_DECISIONS;
    }
#endif
#if ICTUS_HAS_BASELINE
    if (has_faulty_bands(state, channel, features)) {
        *holdoff = ICTUS_HOLDOFF_DECISIONS;
    }
#endif
    if (*holdoff == 0u) {
        return false;
    }
    (*holdoff)--;
    decision->faulty_channels++;
    *faults = (uint8_t)(*faults | 1u << channel % 8);
    for (size_t i = 0; i < ICTUS_CHANNEL_FEATURES; i++) {
#if ICTUS_HAS_BASELINE
        features[i] = 0;
#else
        features[i] = ictus_model_of(state)->baseline[first + i];
#endif
    }
    return true;
}
