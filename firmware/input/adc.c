/* Subtracts each channel's pair of inputs, removes its offset, scales and saturates.
 *
 * It works on groups of frames, whose mean the decimator would take anyway. Sums are unsigned, so
 * words beyond the stated bits merely wrap. A level is half of an int32, and an offset stays between
 * levels, so their difference fits. */
#include "input/adc.h"
#include "base/fixed.h"
#include "base/model.h"

#define GROUP_FRAMES ((size_t)1 << ICTUS_GROUP_BITS)
/* So many are within reach of one pointer: the Cortex-M0 has only short offsets. */
#define NEAR_FRAMES (ICTUS_ARM_V6M ? 2u : 8u)

/* Costs no instruction. A compiler that saw through these values would derive each from the first,
 * and run out of registers. */
#if ICTUS_ARM_V6M || ICTUS_ARM_DSP
#define ICTUS_PIN(value) __asm__ volatile("" : "+l"(value))
#else
#define ICTUS_PIN(value) (void)0
#endif

ICTUS_INLINE int32_t level_of(uint32_t sum)
{
    return ictus_floor_shift(ictus_signed(sum << ICTUS_UP_BITS), 1);
}

#if !ICTUS_ARM_DSP && !ICTUS_ARM_V6M
ICTUS_PRIVATE_INLINE int16_t ictus_adc_count(int32_t centred)
{
    int32_t whole = ictus_floor_shift(centred, ICTUS_DOWN_BITS);
    if (ICTUS_UNLIKELY(((uint32_t)whole + 32768u) > 65535u)) {
        whole = (whole < 0) ? (int32_t)INT16_MIN : (int32_t)INT16_MAX;
    }
    return (int16_t)whole;
}
#endif

ICTUS_PRIVATE ICTUS_NOINLINE void ictus_adc_prime(ictus_state *state, const ictus_adc_word *frame)
{
    ICTUS_NO_UNROLL
    for (size_t channel = 0; channel < ICTUS_CHANNELS; channel++) {
        const uint16_t *const wires = &ictus_model_of(state)->wiring[2u * channel];
        const uint32_t minus = (wires[0] != wires[1]) ? (uint32_t)frame[wires[1]] : 0u;

        state->inputs[channel].offset =
            level_of(((uint32_t)frame[wires[0]] - minus) << ICTUS_GROUP_BITS);
    }
}

/* Ends a group, whose frames all get the same count. Returns the next offset. */
ICTUS_INLINE int32_t end_group(uint32_t sum, int32_t offset, int16_t *counts)
{
    const int32_t centred = level_of(sum) - offset;
    const int16_t count = ictus_adc_count(centred);

    ICTUS_UNROLL(8)
    for (size_t i = 0; i < GROUP_FRAMES; i++) {
        counts[i * ICTUS_CHANNELS] = count;
    }
    return offset + ictus_floor_shift(centred, ICTUS_LEAK_BITS);
}

ICTUS_PRIVATE ICTUS_NOINLINE void ictus_adc_frames(ictus_state *state, const ictus_adc_word *frames,
                                                   size_t count)
{
    const uint16_t *const wiring = ictus_model_of(state)->wiring;

    ICTUS_ASSERT(state->staged + count <= ICTUS_BLOCK_FRAMES);
    ICTUS_NO_UNROLL
    for (size_t i = 0; i < count; i++) {
        const ictus_adc_word *const frame = &frames[i * ICTUS_ADC_INPUTS];
        const size_t end = state->staged + i + 1u;

        ICTUS_NO_UNROLL
        for (size_t channel = 0; channel < ICTUS_CHANNELS; channel++) {
            const uint16_t *const wires = &wiring[2u * channel];
            const ictus_adc_word plus = frame[wires[0]], minus = frame[wires[1]];
            ictus_input *const own = &state->inputs[channel];

            own->partial += (uint32_t)plus - ((wires[0] != wires[1]) ? (uint32_t)minus : 0u);
            if ((end % GROUP_FRAMES) == 0u) {
                const size_t first = ((end - GROUP_FRAMES) * ICTUS_CHANNELS) + channel;

                own->offset = end_group(own->partial, own->offset, &state->buffer.frames[first]);
                own->partial = 0;
            }
        }
    }
}

/* One channel of a whole block. `is_pair` is a constant, so that no loop tests it. */
ICTUS_INLINE int32_t convert_channel(const ictus_adc_word *first_plus,
                                     const ictus_adc_word *first_minus, bool is_pair,
                                     int32_t first_offset, int16_t *first_count)
{
    const ictus_adc_word *plus = first_plus, *minus = first_minus;
    int16_t *counts = first_count;
    int32_t offset = first_offset;
    uint32_t sum = 0;

    ICTUS_UNROLL(8)
    for (size_t i = 0; i < ICTUS_BLOCK_FRAMES; i++) {
        const size_t place = (i % NEAR_FRAMES) * ICTUS_ADC_INPUTS;
        uint32_t word;

        if ((place == 0u) && (i > 0u)) {
            plus = &plus[NEAR_FRAMES * ICTUS_ADC_INPUTS];
            ICTUS_PIN(plus);
            minus = &minus[NEAR_FRAMES * ICTUS_ADC_INPUTS];
            ICTUS_PIN(minus);
        }
        word = (uint32_t)plus[place];
        ICTUS_PIN(word);
        sum += word - (is_pair ? (uint32_t)minus[place] : 0u);
        ICTUS_PIN(sum);
        if (((i + 1u) % GROUP_FRAMES) == 0u) {
            offset = end_group(sum, offset, counts);
            counts = &counts[((i + 1u) < ICTUS_BLOCK_FRAMES) ? (GROUP_FRAMES * ICTUS_CHANNELS) : 0u];
#if ICTUS_ARM_V6M
            ICTUS_PIN(counts);
#endif
            sum = 0;
        }
    }
    return offset;
}

ICTUS_PRIVATE ICTUS_NOINLINE void ictus_adc_block(ictus_state *state, const ictus_adc_word *frames)
{
    const uint16_t *wires = ictus_model_of(state)->wiring;
    int16_t *counts = state->buffer.frames;
    ictus_input *own;

    ICTUS_ASSERT(state->staged == 0u);
    ICTUS_NO_UNROLL
    for (own = state->inputs; own != &state->inputs[ICTUS_CHANNELS]; own++) {
        const ictus_adc_word *const plus = &frames[wires[0]], *const minus = &frames[wires[1]];

        ICTUS_ASSERT(wires[0] < ICTUS_ADC_INPUTS && wires[1] < ICTUS_ADC_INPUTS);
#if ICTUS_ONLY_PAIRS
        own->offset = convert_channel(plus, minus, true, own->offset, counts);
#elif ICTUS_NO_PAIRS
        own->offset = convert_channel(plus, minus, false, own->offset, counts);
#else
        own->offset = (plus != minus) ? convert_channel(plus, minus, true, own->offset, counts)
                                      : convert_channel(plus, minus, false, own->offset, counts);
#endif
        wires = &wires[2];
        counts++;
    }
}
#if ICTUS_CHECKS_QUALITY

ICTUS_INLINE bool is_at_rail(ictus_adc_word word)
{
    const uint32_t lowest = (uint32_t)ICTUS_ADC_LOWEST + 1u;

    return ((uint32_t)word - lowest) >= ((uint32_t)ICTUS_ADC_HIGHEST - lowest);
}

ICTUS_PRIVATE ICTUS_NOINLINE void ictus_adc_probe_rails(ictus_state *state,
                                                        const ictus_adc_word *frame)
{
    const uint16_t *const wiring = ictus_model_of(state)->wiring;
    bool is_any = false;

    ICTUS_UNROLL(4)
    for (size_t i = 0; i < ICTUS_ADC_INPUTS; i++) {
        if (ICTUS_UNLIKELY(is_at_rail(frame[i]))) {
            is_any = true;
            break;
        }
    }
    ICTUS_NO_UNROLL
    for (size_t i = 0; is_any && (i < (2u * ICTUS_CHANNELS)); i++) {
        if (is_at_rail(frame[wiring[i]])) {
            state->railed[i / 2u] = true;
        }
    }
}
#endif
