/* From pushes of any size to whole blocks, hops and decisions.
 * Every counter here restarts or stops at a bound, so none can wrap. */
#include "features/front_end.h"
#include "runtime/quality.h"
#include "runtime/step.h"
#include "runtime/stream.h"
#if ICTUS_HAS_ADC
#include "input/adc.h"
#endif
#if ICTUS_PROBES
#include "runtime/probes.h"
#endif

ICTUS_INLINE size_t skip_blanked(ictus_state *state, size_t count);
ICTUS_INLINE size_t room_for(const ictus_state *state, size_t count);
ICTUS_INLINE bool fills_block(ictus_state *state, size_t frames);
ICTUS_INLINE bool is_first_block(const ictus_state *state);
ICTUS_INLINE bool run_block(ictus_state *state, const int16_t *block);

void ictus_init(ictus_state *state)
{
    ictus_clear(state, 0, sizeof *state);
}

size_t ictus_push(ictus_state *state, const int16_t *frames, size_t count,
                  ictus_decision *decision)
{
    size_t used = skip_blanked(state, count);
    bool is_due = false;

    ICTUS_ASSERT(frames != NULL || used == count);
    while ((used < count) && !is_due) {
        const int16_t *block = &frames[used * ICTUS_CHANNELS];

        if ((state->staged == 0u) && ((count - used) >= ICTUS_BLOCK_FRAMES)) {
            used += ICTUS_BLOCK_FRAMES;
        } else {
            const size_t taken = room_for(state, count - used);
            int16_t *const end = &state->buffer.frames[(size_t)state->staged * ICTUS_CHANNELS];

            ICTUS_NO_UNROLL
            for (size_t i = 0; i < (taken * ICTUS_CHANNELS); i++) {
                end[i] = block[i];
            }
            used += taken;
            if (!fills_block(state, taken)) {
                break;
            }
            block = state->buffer.frames;
        }
        is_due = run_block(state, block);
    }
    ictus_end_push(state, used, is_due, decision);
    return used;
}
#if ICTUS_HAS_ADC

size_t ictus_push_adc(ictus_state *state, const ictus_adc_word *frames, size_t count,
                      ictus_decision *decision)
{
    size_t used = skip_blanked(state, count);
    bool is_due = false;

    ICTUS_ASSERT(frames != NULL || used == count);
    while ((used < count) && !is_due) {
        const ictus_adc_word *const words = &frames[used * ICTUS_ADC_INPUTS];
        const size_t taken = room_for(state, count - used);

        if (is_first_block(state) && (state->staged == 0u)) {
            ictus_adc_prime(state, words);
        }
#if ICTUS_CHECKS_QUALITY
        if (((state->block % ICTUS_RAIL_PROBE_BLOCKS) == 0u) && (state->staged == 0u)) {
            ictus_adc_probe_rails(state, words);
        }
#endif
        if (taken == ICTUS_BLOCK_FRAMES) {
            ictus_adc_block(state, words);
        } else {
            ictus_adc_frames(state, words, taken);
        }
        used += taken;
        if (fills_block(state, taken)) {
            is_due = run_block(state, state->buffer.frames);
        }
    }
    ictus_end_push(state, used, is_due, decision);
    return used;
}
#endif

#if ICTUS_HAS_RECOVERY
#define FIRST_KEPT offsetof(ictus_state, recovery)
#elif ICTUS_HAS_BASELINE
#define FIRST_KEPT offsetof(ictus_state, baseline)
#else
#define FIRST_KEPT offsetof(ictus_state, leads)
#endif

void ictus_resume(ictus_state *state)
{
    ictus_clear(state, offsetof(ictus_state, block), FIRST_KEPT);
    ictus_interrupt(state);
}

/* A brief artifact is cut out, as the EEG on its two sides still joins up. A long one is a gap. */
void ictus_blank(ictus_state *state, uint32_t frames)
{
    if (frames >= (ICTUS_HOP_FRAMES / 2u)) {
        ictus_resume(state);
    }
    if (frames > state->blank_left) {
        state->blank_left = frames;
    }
}

void ictus_set_threshold(ictus_state *state, int32_t threshold)
{
    state->alarm.threshold = threshold;
    state->alarm.has_threshold = true;
}

void ictus_set_lead_off(ictus_state *state, size_t input, bool off)
{
    if ((input < sizeof state->leads) && (off || (state->leads[input] == ICTUS_LEAD_OFF))) {
        state->leads[input] = (uint8_t)(off ? ICTUS_LEAD_OFF : ICTUS_LEAD_WAS_OFF);
    }
}

const int16_t *ictus_features(const ictus_state *state)
{
    return state->buffer.epoch.features;
}

ICTUS_PRIVATE void ictus_clear(ictus_state *state, size_t first, size_t end)
{
    unsigned char *const bytes = (unsigned char *)state;

    ICTUS_ASSERT(state != NULL && end <= sizeof *state);
    for (size_t i = first; i < end; i++) {
        bytes[i] = 0;
    }
}

/* Returns how many of the next `count` frames are blanked. */
ICTUS_INLINE size_t skip_blanked(ictus_state *state, size_t count)
{
    const size_t skipped = (count < state->blank_left) ? count : (size_t)state->blank_left;

    state->blank_left -= (uint32_t)skipped;
#if ICTUS_NO_MODEL
    return (state->image == NULL) ? count : skipped; /* with no model, all are */
#else
    return skipped;
#endif
}

/* Returns how many of `count` frames the next block has room for. */
ICTUS_INLINE size_t room_for(const ictus_state *state, size_t count)
{
    const size_t room = (size_t)ICTUS_BLOCK_FRAMES - state->staged;

    ICTUS_ASSERT(state->staged < ICTUS_BLOCK_FRAMES);
    return (count < room) ? count : room;
}

/* Counts frames that have been staged. True if they make the block whole. */
ICTUS_INLINE bool fills_block(ictus_state *state, size_t frames)
{
    ICTUS_ASSERT(state->staged + frames <= ICTUS_BLOCK_FRAMES);
    state->staged = (uint8_t)((state->staged + frames) % ICTUS_BLOCK_FRAMES);
    return state->staged == 0u;
}

ICTUS_INLINE bool is_first_block(const ictus_state *state)
{
    return (state->block | state->hops) == 0u;
}

/* True if the hop completes an epoch. */
static ICTUS_NOINLINE bool end_hop(ictus_state *state)
{
    state->block = 0;
    ictus_front_hop(&state->front, state->buffer.epoch.features);
#if ICTUS_PROBES
    ictus_probe_hop(state);
#endif
    if (state->hops < ICTUS_EPOCH_HOPS) {
        state->hops++;
    }
    return state->hops == ICTUS_EPOCH_HOPS;
}

/* True if a decision is due after it. */
ICTUS_INLINE bool run_block(ictus_state *state, const int16_t *block)
{
    ICTUS_ASSERT(state->block < ICTUS_HOP_BLOCKS && state->hops <= ICTUS_EPOCH_HOPS);
    if (is_first_block(state)) {
        ictus_front_prime(&state->front, block);
    }
#if ICTUS_PROBES
    ictus_probe_block(state, block);
#endif
    ictus_front_block(&state->front, block, state->block);
    state->block++;
    return (state->block == ICTUS_HOP_BLOCKS) ? end_hop(state) : false;
}
