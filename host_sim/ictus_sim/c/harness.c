/* Drives a generated library for the simulator. Every entry point reads words from `in`, writes
 * words to `out` and returns how many it wrote, so the host and the emulators call them alike. */
#include "ictus.h"
#ifndef ICTUS_VERSION /* the first release kept its private names elsewhere */
#include "ictus_self_test.h"
#endif

static ictus_state state;

uint32_t sim_describe(const uint32_t *in, int32_t *out)
{
    static const char names[] = ICTUS_CHANNEL_NAMES;
    const int32_t *const start = out;

    (void)in;
    *out++ = ICTUS_CHANNELS;
    *out++ = ICTUS_FEATURES;
    *out++ = ICTUS_SAMPLE_RATE_MILLIHZ;
    *out++ = ICTUS_NANOVOLTS_PER_COUNT;
    *out++ = (int32_t)ictus_crc_8(0, names, sizeof names - 1);
    *out++ = ICTUS_SCORE_ONE;
    *out++ = ICTUS_THRESHOLD;
    *out++ = ICTUS_RUN_DECISIONS;
    *out++ = ICTUS_MIN_HOLD_DECISIONS;
    *out++ = ICTUS_HOLD_DECISIONS;
    *out++ = (int32_t)ICTUS_MODEL_ID;
    *out++ = (int32_t)ictus_tables_crc();
    return (uint32_t)(out - start);
}

uint32_t sim_self_test(const uint32_t *in, int32_t *out)
{
    (void)in;
    *out = ictus_self_test_in(&state);
    return 1;
}

/* Over rubbish, as on a device that has just woken. */
uint32_t sim_init(const uint32_t *in, int32_t *out)
{
    volatile unsigned char *const bytes = (unsigned char *)&state;
    size_t i;

    (void)in;
    (void)out;
    for (i = 0; i < sizeof state; i++) {
        bytes[i] = 0xA5;
    }
    ictus_init(&state);
    return 0;
}

/* The front end alone, whose features the guard may hide from sim_run. Follows sim_init.
 * In: whether this is the first hop, then the frames of one hop. Out: the features. */
uint32_t sim_front_hop(const uint32_t *in, int32_t *out)
{
    const int16_t *const frames = (const int16_t *)&in[1];
    uint32_t i;

    if (in[0]) {
        ictus_front_prime(&state.front, frames);
    }
    for (i = 0; i < ICTUS_HOP_FRAMES / ICTUS_BLOCK_FRAMES; i++) {
        ictus_front_block(&state.front, &frames[i * ICTUS_BLOCK_FRAMES * ICTUS_CHANNELS], i);
    }
    ictus_front_hop(&state.front, state.buffer.epoch.features);
    for (i = 0; i < ICTUS_FEATURES; i++) {
        out[i] = state.buffer.epoch.features[i];
    }
    return ICTUS_FEATURES;
}

/* In: room for decisions, the number of pushes, their sizes, then the frames.
 * Out, for each decision: frames taken so far, score, alarm, onset, the number of faulty channels,
 * whether each is faulty, then the features. */
uint32_t sim_run(const uint32_t *in, int32_t *out)
{
    const int16_t *const frames = (const int16_t *)&in[2 + in[1]];
    const int32_t *const start = out;
    uint32_t room = in[0], push;
    size_t taken = 0, i;

    for (push = 0; push < in[1] && room > 0; push++) {
        const size_t end = taken + in[2 + push];

        do {
            ictus_decision decision;

            taken += ictus_push(&state, &frames[taken * ICTUS_CHANNELS], end - taken, &decision);
            if (decision.ready) {
                room--;
                *out++ = (int32_t)taken;
                *out++ = decision.score;
                *out++ = decision.alarm;
                *out++ = decision.onset;
                *out++ = decision.faulty_channels;
                for (i = 0; i < ICTUS_CHANNELS; i++) {
                    *out++ = ictus_is_faulty(&decision, i);
                }
                for (i = 0; i < ICTUS_FEATURES; i++) {
                    *out++ = ictus_features(&state)[i];
                }
            }
        } while (taken < end && room > 0);
    }
    return (uint32_t)(out - start);
}
