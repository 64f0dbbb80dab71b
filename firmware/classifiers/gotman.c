/* Gotman's rules. The score is the highest limit on relative amplitude at which they would fire. */
#include "base/tables.h"
#include "classifiers/classifier.h"
#include "features/front_end.h"

static int lesser(int a, int b)
{
    return a < b ? a : b;
}

static int greater(int a, int b)
{
    return a > b ? a : b;
}

/* The relative amplitude if the half-waves are rhythmic, and otherwise 0. */
static int16_t strength_of(const int16_t *features)
{
    const bool is_rhythmic = features[ICTUS_DURATION_Q4] >= ictus_limits[0] &&
                             features[ICTUS_DURATION_Q4] <= ictus_limits[1] &&
                             features[ICTUS_VARIATION_Q8] < ictus_limits[2];

    return (int16_t)(is_rhythmic ? features[ICTUS_RELATIVE_AMPLITUDE_Q8] : 0);
}

ICTUS_NOINLINE int32_t ictus_classify(ictus_state *state)
{
    const int16_t *features = state->buffer.epoch.features;
    ictus_classifier_state *const memory = &state->classifier;
    int in_two_epochs = 0, strongest = 0, second = 0, lasting = 0;

    ICTUS_NO_UNROLL
    for (size_t channel = 0; channel < ICTUS_CHANNELS; channel++) {
        const int before = memory->last_strengths[channel];
        const int32_t amplitude = features[ICTUS_AMPLITUDE];

        memory->last_strengths[channel] = strength_of(features);
        in_two_epochs = greater(in_two_epochs, lesser(before, memory->last_strengths[channel]));

        /* Two channels of the last epoch count if one of them has kept 80% of its amplitude. */
        second = greater(second, lesser(strongest, before));
        strongest = greater(strongest, before);
        if (5 * amplitude >= INT32_C(4) * memory->last_amplitudes[channel]) {
            lasting = greater(lasting, before);
        }
        memory->last_amplitudes[channel] = (int16_t)amplitude;
        features += ICTUS_CHANNEL_FEATURES;
    }
    return greater(in_two_epochs, lesser(second, lasting));
}
