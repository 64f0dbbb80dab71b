/* Uses every C name of the first release. Reads frames, and prints each decision's score. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "ictus.h"

static ictus_state state;
static const unsigned long constants[] = {
    ICTUS_SAMPLE_RATE_MILLIHZ, ICTUS_NANOVOLTS_PER_COUNT, ICTUS_HOP_FRAMES,
    ICTUS_EPOCH_HOPS,          ICTUS_BLOCK_FRAMES,        ICTUS_FEATURES,
    ICTUS_RUN_DECISIONS,       ICTUS_MIN_HOLD_DECISIONS,  ICTUS_HOLD_DECISIONS,
    ICTUS_SCORE_ONE,           ICTUS_MODEL_ID};

int main(void)
{
    int16_t frame[ICTUS_CHANNELS];
    bool was_on = false;

    assert(sizeof state <= ICTUS_STATE_BYTES && strlen(ICTUS_CHANNEL_NAMES) > 0);
    assert(constants[4] == 8);
    assert(ictus_self_test() && ictus_self_test_in(&state));
    ictus_init(&state);
    ictus_resume(&state);
    while (fread(frame, sizeof frame, 1, stdin) == 1) {
        ictus_decision decision;
        assert(ictus_push(&state, frame, 1, &decision) == 1);
        if (decision.ready) {
            const int16_t *const features = ictus_features(&state);
            unsigned faulty = 0;
            for (size_t channel = 0; channel < ICTUS_CHANNELS; channel++) {
                faulty += ictus_is_faulty(&decision, channel);
            }
            assert(features != NULL && faulty == decision.faulty_channels);
            assert(decision.onset == (decision.alarm && !was_on));
            assert(!decision.onset || decision.score > ICTUS_THRESHOLD);
            was_on = decision.alarm;
            printf("%ld %d\n", (long)decision.score, decision.alarm);
        }
    }
    return 0;
}
