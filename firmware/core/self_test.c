/* The self-test: the tables' CRC, then a made-up signal and a script of scores, both against
 * the answer that Python computed. */
#include "self_test.h"
#include "fixed.c"

uint32_t ictus_crc(uint32_t crc, uint32_t value, unsigned bytes)
{
    unsigned bit;

    crc = ~crc;
    for (bit = 0; bit < 8 * bytes; bit++, value >>= 1) {
        crc = (crc >> 1) ^ ((crc ^ value) & 1 ? UINT32_C(0xEDB88320) : 0);
    }
    return ~crc;
}

uint32_t ictus_crc_8(uint32_t crc, const volatile void *table, size_t bytes)
{
    const volatile uint8_t *entry = (const volatile uint8_t *)table;

    for (; bytes > 0; bytes--) {
        crc = ictus_crc(crc, *entry++, 1);
    }
    return crc;
}

uint32_t ictus_crc_16(uint32_t crc, const volatile void *table, size_t bytes)
{
    const volatile uint16_t *entry = (const volatile uint16_t *)table;

    for (; bytes > 0; bytes -= sizeof *entry) {
        crc = ictus_crc(crc, *entry++, 2);
    }
    return crc;
}

#if ICTUS_WORD_TABLES
uint32_t ictus_crc_32(uint32_t crc, const volatile void *table, size_t bytes)
{
    const volatile uint32_t *entry = (const volatile uint32_t *)table;

    for (; bytes > 0; bytes -= sizeof *entry) {
        crc = ictus_crc(crc, *entry++, 4);
    }
    return crc;
}

#endif
#if ICTUS_PAIR_TABLES
uint32_t ictus_crc_pairs(uint32_t crc, const volatile ictus_pair *table, size_t bytes)
{
    for (; bytes > 0; bytes -= sizeof *table, table++) {
#if ICTUS_ARM_DSP
        crc = ictus_crc(crc, *table, 4);
#else
        crc = ictus_crc(crc, (uint16_t)table->older, 2);
        crc = ictus_crc(crc, (uint16_t)table->newer, 2);
#endif
    }
    return crc;
}

#endif
/* Well-mixed bits from a counter. */
static uint32_t scramble(uint32_t x)
{
    x *= UINT32_C(0x9E3779B1);
    x ^= x >> 15;
    x *= UINT32_C(0x85EBCA6B);
    return x ^ (x >> 13);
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
        int16_t samples[ICTUS_CHANNELS];
        ictus_decision decision;

        fill_frame(samples, frame);
        (void)ictus_push(state, samples, 1, &decision);
        if (decision.ready) {
            crc = ictus_crc_16(crc, ictus_features(state), ICTUS_FEATURES * sizeof(int16_t));
            crc = crc_decision(crc, &decision);
        }
    }
    return crc_of_front_end(crc, state);
}

/* Runs that fall just short, that raise the alarm, that prolong it, and that let it end. */
static uint32_t crc_of_script(void)
{
    ictus_alarm alarm = {0};
    ictus_decision decision;
    uint32_t crc = 0, left;
    unsigned step;

    for (step = 0; step < ICTUS_SCRIPT_STEPS; step++) {
        for (left = ictus_answers.script[step]; left > 0; left--) {
            ictus_judge(&alarm, ictus_answers.scores[step % 2], &decision);
            crc = crc_decision(crc, &decision);
        }
    }
    return crc;
}

bool ictus_self_test_in(ictus_state *state)
{
    const bool passed = ictus_tables_crc() == ictus_answers.tables_crc &&
                        crc_of_signal(state) == ictus_answers.signal_crc &&
                        crc_of_script() == ictus_answers.script_crc;

    ictus_init(state);
    return passed;
}

bool ictus_self_test(void)
{
    ictus_state state;

    return ictus_self_test_in(&state);
}
