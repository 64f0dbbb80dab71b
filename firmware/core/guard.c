/* Notices a flat, railed or disconnected channel, and keeps it from raising an alarm. */
#include "guard.h"
#include "fixed.c"

/* A second difference is under 2^17, and a hop has under 32 probes: the sum fits 16 bits. */
#define ROUGHNESS_SHIFT 6

/* About 16 blocks of a hop are probed. Steps of the golden ratio space them unevenly, so that no
 * steady rhythm is always met at the same phase. */
ICTUS_INLINE bool ictus_is_probed(uint32_t block)
{
#if ICTUS_PROBE_CUT < 0xFFFFu
    return (((block + 1) * UINT32_C(40503)) & 0xFFFFu) <= ICTUS_PROBE_CUT;
#else
    (void)block; /* a hop this short has no block to spare */
    return true;
#endif
}

/* Looks at three frames of a block. */
static ICTUS_NOINLINE void ictus_guard_probe(ictus_guard *guard, const int16_t *frames)
{
    ictus_vitals *vitals;

    ICTUS_ROLLED
    for (vitals = guard->vitals; vitals < guard->vitals + ICTUS_CHANNELS; vitals++, frames++) {
        const int32_t middle = frames[ICTUS_PROBE_LAG * ICTUS_CHANNELS];
        const int32_t bend = frames[0] - 2 * middle + frames[2 * ICTUS_PROBE_LAG * ICTUS_CHANNELS];
        const int32_t above_bottom = middle + 32768, below_top = 32767 - middle;

        if (above_bottom > (int32_t)vitals->highest) {
            vitals->highest = (uint16_t)above_bottom;
        }
        if (below_top > (int32_t)vitals->lowest) {
            vitals->lowest = (uint16_t)below_top;
        }
        vitals->roughness =
            (uint16_t)(vitals->roughness + (ictus_magnitude(bend) >> ROUGHNESS_SHIFT));
    }
}

/* Ends a hop, and distrusts each channel that was faulty in it. */
static ICTUS_NOINLINE void ictus_guard_hop(ictus_state *state)
{
    ictus_guard *const guard = &state->guard;
    size_t channel;

    ICTUS_ROLLED
    for (channel = 0; channel < ICTUS_CHANNELS; channel++) {
        ictus_vitals *const vitals = &guard->vitals[channel];
        const uint32_t swing = (uint32_t)vitals->highest + vitals->lowest - 65535u;
        const bool is_flat = swing <= ictus_flat_limits[channel];
        /* A seizure is large but slow, even when it clips. Hum and noise are large and fast. */
        const bool is_noise = vitals->roughness > ictus_noise_limits[channel] &&
                              vitals->roughness * ICTUS_SWING_PER_ROUGHNESS > swing;

        if (is_flat || is_noise) {
            guard->distrust[channel] = ICTUS_SETTLE_DECISIONS;
        }
        vitals->highest = vitals->lowest = vitals->roughness = 0;
    }
}

/* Flags the distrusted channels in a cleared decision, and gives them typical features. */
static ICTUS_NOINLINE void ictus_guard_mend(ictus_state *state, ictus_decision *decision)
{
    ictus_guard *const guard = &state->guard;
    int16_t *const features = state->buffer.epoch.features;
    size_t channel, i;

    ICTUS_ROLLED
    for (channel = 0; channel < ICTUS_CHANNELS; channel++) {
#if ICTUS_HAS_ADC
        if (was_railed(state, channel)) {
            guard->distrust[channel] = ICTUS_SETTLE_DECISIONS;
        }
#endif
        if (guard->distrust[channel] > 0) {
            uint8_t *const faults = &decision->faults[channel / 8];

            guard->distrust[channel]--;
            decision->faulty_channels++;
            *faults = (uint8_t)(*faults | 1u << channel % 8);
            for (i = 0; i < ICTUS_CHANNEL_FEATURES; i++) {
                const size_t place = channel * ICTUS_CHANNEL_FEATURES + i;
                features[place] = ictus_typical_features[place];
            }
        }
    }
}
