/* From pushes of any size to whole blocks, hops and decisions.
 * Every counter here restarts or stops at a bound, so none can wrap. */
#if ICTUS_HAS_ADC
#include "adc.c"
#endif
#include "decide.c"

#define HOP_BLOCKS (ICTUS_HOP_FRAMES / ICTUS_BLOCK_FRAMES)

static void clear(ictus_state *state, size_t first, size_t end)
{
    unsigned char *const bytes = (unsigned char *)state;
    size_t i;
    for (i = first; i < end; i++) {
        bytes[i] = 0;
    }
}

void ictus_init(ictus_state *state)
{
    clear(state, 0, sizeof *state);
}

void ictus_resume(ictus_state *state)
{
    clear(state, offsetof(ictus_state, block), ICTUS_STREAM_END);
    start_again(&state->alarm);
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

const int16_t *ictus_features(const ictus_state *state)
{
    return state->buffer.epoch.features;
}

/* True if the hop completes an epoch. */
static ICTUS_NOINLINE bool end_hop(ictus_state *state)
{
    state->block = 0;
    ictus_front_hop(&state->front, state->buffer.epoch.features);
#if ICTUS_GUARDED
    ictus_guard_hop(state);
#endif
    if (state->hops < ICTUS_EPOCH_HOPS) {
        state->hops++;
    }
    return state->hops == ICTUS_EPOCH_HOPS;
}

ICTUS_INLINE bool is_first_block(const ictus_state *state)
{
    return (state->block | state->hops) == 0u;
}

/* True if a decision is due after it. */
ICTUS_INLINE bool run_block(ictus_state *state, const int16_t *block)
{
    if (is_first_block(state)) {
        ictus_front_prime(&state->front, block);
    }
#if ICTUS_GUARDED
    if (ictus_is_probed(state->block)) {
        ictus_guard_probe(&state->guard, block);
    }
#endif
    ictus_front_block(&state->front, block, state->block);
    state->block++;
    return (state->block == HOP_BLOCKS) ? end_hop(state) : false;
}

/* Returns how many of the next `count` frames are blanked. */
ICTUS_INLINE size_t skip_blanked(ictus_state *state, size_t count)
{
    const size_t skipped = (count < state->blank_left) ? count : (size_t)state->blank_left;

    state->blank_left -= (uint32_t)skipped;
    return skipped;
}

/* Returns how many of `count` frames the next block has room for. */
ICTUS_INLINE size_t room_for(const ictus_state *state, size_t count)
{
    const size_t room = (size_t)ICTUS_BLOCK_FRAMES - state->staged;

    return (count < room) ? count : room;
}

/* True if they make the block whole. */
ICTUS_INLINE bool count_staged(ictus_state *state, size_t frames)
{
    state->staged = (uint8_t)((state->staged + frames) % ICTUS_BLOCK_FRAMES);
    return state->staged == 0u;
}

size_t ictus_push(ictus_state *state, const int16_t *frames, size_t count,
                  ictus_decision *decision)
{
    size_t used = skip_blanked(state, count), i;
    bool is_due = false;

    while ((used < count) && !is_due) {
        const int16_t *block = &frames[used * ICTUS_CHANNELS];

        if ((state->staged == 0u) && ((count - used) >= ICTUS_BLOCK_FRAMES)) {
            used += ICTUS_BLOCK_FRAMES;
        } else {
            const size_t taken = room_for(state, count - used);
            int16_t *const end = &state->buffer.frames[(size_t)state->staged * ICTUS_CHANNELS];

            ICTUS_ROLLED
            for (i = 0; i < (taken * ICTUS_CHANNELS); i++) {
                end[i] = block[i];
            }
            used += taken;
            if (!count_staged(state, taken)) {
                break;
            }
            block = state->buffer.frames;
        }
        is_due = run_block(state, block);
    }
    ictus_conclude(state, used, is_due, decision);
    return used;
}
#if ICTUS_HAS_ADC

size_t ictus_push_adc(ictus_state *state, const ictus_adc_word *frames, size_t count,
                      ictus_decision *decision)
{
    size_t used = skip_blanked(state, count);
    bool is_due = false;

    while ((used < count) && !is_due) {
        const ictus_adc_word *const words = &frames[used * ICTUS_ADC_INPUTS];
        const size_t taken = room_for(state, count - used);

        if (is_first_block(state) && (state->staged == 0u)) {
            prime_offsets(state, words);
        }
#if ICTUS_TELLS_FAULTS
        if (((state->block % BLOCKS_BETWEEN_PROBES) == 0u) && (state->staged == 0u)) {
            probe_rails(state, words);
        }
#endif
        if (taken == ICTUS_BLOCK_FRAMES) {
            convert_block(state, words);
        } else {
            convert_part(state, words, taken);
        }
        used += taken;
        if (count_staged(state, taken)) {
            is_due = run_block(state, state->buffer.frames);
        }
    }
    ictus_conclude(state, used, is_due, decision);
    return used;
}
#endif
