/* The self-test: the tables' CRC, then a made-up signal and a script of scores, both against
 * the answer that Python computed. */
#include "self_test.h"
#include "crc.c"
#include "fixed.c"

/* Well-mixed high bits from a counter. */
static uint32_t scramble(uint32_t x)
{
    x *= 0x9E3779B1u;
    x ^= x >> 15;
    return x * 0x85EBCA6Bu;
}

/* Noise that holds for a frame, added to noise that holds for 2, 4, 8 ... frames, has a 1/f
 * spectrum like EEG. The last hop is white and at full scale. */
static int16_t test_sample(uint32_t frame, uint32_t channel)
{
    uint32_t sum = 0;
    unsigned octave;

    if (frame >= ictus_answers.frames - ICTUS_HOP_FRAMES) {
        return (int16_t)(scramble(frame ^ channel << 22) >> 31 ? INT16_MAX : INT16_MIN);
    }
    for (octave = 0; octave < 8; octave++) {
        const uint32_t step = frame >> (octave + ictus_answers.finest_octave);
        sum += scramble((step * 8 + octave) ^ channel << 22) >> 19;
    }
    return (int16_t)ictus_floor_shift(((int32_t)sum - 32768) * ictus_answers.gain_q15, 15);
}

static void fill_frame(int16_t *samples, uint32_t frame)
{
    size_t channel;

    for (channel = 0; channel < ICTUS_CHANNELS; channel++) {
        samples[channel] = test_sample(frame, (uint32_t)channel);
    }
}

static void push_test_frame(ictus_state *state, uint32_t frame, ictus_decision *decision)
{
#if ICTUS_HAS_ADC
    ictus_adc_word words[ICTUS_ADC_INPUTS];
    size_t input;

    for (input = 0; input < ICTUS_ADC_INPUTS; input++) {
        const int32_t sample_q8 = test_sample(frame, (uint32_t)input) * INT32_C(256);
        const int32_t word = ICTUS_ADC_ZERO + ictus_floor_shift(sample_q8, ICTUS_TEST_SHIFT);

        words[input] = (ictus_adc_word)((word < ICTUS_ADC_LOWEST)    ? ICTUS_ADC_LOWEST
                                        : (word > ICTUS_ADC_HIGHEST) ? ICTUS_ADC_HIGHEST
                                                                     : word);
    }
    (void)ictus_push_adc(state, words, 1, decision);
#else
    int16_t samples[ICTUS_CHANNELS];

    fill_frame(samples, frame);
    (void)ictus_push(state, samples, 1, decision);
#endif
}

static uint32_t crc_decision(uint32_t crc, const ictus_decision *decision)
{
    crc = ictus_crc(crc, (uint32_t)decision->score, 4);
    return ictus_crc(crc, (decision->alarm ? 1u : 0u) | (decision->onset ? 2u : 0u), 1);
}

/* Full scale may count as a fault, which hides its features. So one more hop goes in directly. */
static uint32_t crc_of_front_end(uint32_t crc, ictus_state *state)
{
    uint32_t block, frame = ictus_answers.frames;
    size_t i;

    for (block = 0; block < ICTUS_HOP_FRAMES / ICTUS_BLOCK_FRAMES; block++) {
        for (i = 0; i < ICTUS_BLOCK_FRAMES; i++) {
            fill_frame(&state->buffer.frames[i * ICTUS_CHANNELS], frame++);
        }
        ictus_front_block(&state->front, state->buffer.frames, block);
    }
    ictus_front_hop(&state->front, state->buffer.epoch.features);
    return ictus_crc_16(crc, ictus_features(state), ICTUS_FEATURES * sizeof(int16_t));
}

static uint32_t crc_of_signal(ictus_state *state)
{
    uint32_t crc = 0, frame;

    ictus_init(state);
    for (frame = 0; frame < ictus_answers.frames; frame++) {
        ictus_decision decision;

        push_test_frame(state, frame, &decision);
        if (decision.ready) {
            crc = ictus_crc_16(crc, ictus_features(state), ICTUS_FEATURES * sizeof(int16_t));
            crc = crc_decision(crc, &decision);
        }
    }
    return crc_of_front_end(crc, state);
}

/* Runs that fall just short, that raise the alarm, that prolong it, and that let it end. */
static uint32_t crc_of_script(ictus_state *state)
{
    ictus_decision decision;
    uint32_t crc = 0, left;
    unsigned step;

    ictus_init(state);
    for (step = 0; step < ICTUS_SCRIPT_STEPS; step++) {
        for (left = ictus_answers.script[step]; left > 0; left--) {
            ictus_judge(state, ictus_answers.scores[step % 2], &decision);
            crc = crc_decision(crc, &decision);
        }
    }
    return crc;
}

bool ictus_self_test_in(ictus_state *state)
{
    const bool passed = ictus_tables_crc() == ictus_answers.tables_crc &&
                        crc_of_signal(state) == ictus_answers.signal_crc &&
                        crc_of_script(state) == ictus_answers.script_crc;

    ictus_init(state);
    return passed;
}

bool ictus_self_test(void)
{
    ictus_state state;

    return ictus_self_test_in(&state);
}
