/* From pushes of any size to whole blocks, hops and decisions.
 * Every counter here restarts or stops at a bound, so none can wrap. */
#include "alarm.c"
#if ICTUS_GUARDED
#include "guard.c"
#endif
#if ICTUS_FOLLOWS
#include "background.c"
#endif

#define HOP_BLOCKS (ICTUS_HOP_FRAMES / ICTUS_BLOCK_FRAMES)

static void clear(ictus_state *state, size_t size)
{
    unsigned char *const bytes = (unsigned char *)state;
    size_t i;
    for (i = 0; i < size; i++) {
        bytes[i] = 0;
    }
}

void ictus_init(ictus_state *state)
{
    clear(state, sizeof *state);
}

void ictus_resume(ictus_state *state)
{
    const uint16_t positives = state->alarm.positives, hold = state->alarm.hold;
#if ICTUS_FOLLOWS
    clear(state, offsetof(ictus_state, background));
#else
    clear(state, sizeof *state);
#endif
    if (hold > 0) {
        state->alarm.positives = positives;
        state->alarm.hold = hold;
    }
}

const int16_t *ictus_features(const ictus_state *state)
{
    return state->buffer.epoch.features;
}

static int32_t score_epoch(ictus_state *state, ictus_decision *decision)
{
    size_t i;

    for (i = 0; i < sizeof decision->faults; i++) {
        decision->faults[i] = 0;
    }
#if ICTUS_FOLLOWS
    ictus_follow(&state->background, state->buffer.epoch.features, decision);
    /* A score at the threshold is not positive, and leaves any evidence as it is. */
    return decision->faulty_channels == ICTUS_CHANNELS ? ICTUS_THRESHOLD : ictus_classify(state);
#else
#if ICTUS_GUARDED
    ictus_guard_mend(&state->guard, state->buffer.epoch.features, decision);
#endif
    const int32_t score = ictus_classify(state);
    const bool is_blind = decision->faulty_channels == ICTUS_CHANNELS;
    return is_blind && score > ICTUS_THRESHOLD ? ICTUS_THRESHOLD : score;
#endif
}

static ICTUS_NOINLINE void end_hop(ictus_state *state, ictus_decision *decision)
{
    state->block = 0;
    ictus_front_hop(&state->front, state->buffer.epoch.features);
#if ICTUS_GUARDED
    ictus_guard_hop(&state->guard);
#endif
    if (state->hops < ICTUS_EPOCH_HOPS) {
        state->hops++;
    }
    if (state->hops == ICTUS_EPOCH_HOPS) {
        ictus_judge(&state->alarm, score_epoch(state, decision), decision);
    }
}

/* Copies frames towards a whole block, and returns how many it took. */
static size_t stage(ictus_state *state, const int16_t *frames, size_t count)
{
    const size_t room = (size_t)(ICTUS_BLOCK_FRAMES - state->staged);
    const size_t taken = count < room ? count : room;
    int16_t *const end = &state->buffer.frames[(size_t)state->staged * ICTUS_CHANNELS];
    size_t i;

    for (i = 0; i < taken * ICTUS_CHANNELS; i++) {
        end[i] = frames[i];
    }
    state->staged = (uint8_t)((state->staged + taken) % ICTUS_BLOCK_FRAMES);
    return taken;
}

size_t ictus_push(ictus_state *state, const int16_t *frames, size_t count,
                  ictus_decision *decision)
{
    size_t used = 0;

    decision->score = 0;
    decision->faulty_channels = 0;
    decision->ready = decision->onset = false;
    decision->alarm = state->alarm.hold > 0;
    while (used < count && !decision->ready) {
        const int16_t *block = &frames[used * ICTUS_CHANNELS];

        if (state->staged == 0 && count - used >= ICTUS_BLOCK_FRAMES) {
            used += ICTUS_BLOCK_FRAMES;
        } else {
            used += stage(state, block, count - used);
            if (state->staged > 0) {
                break;
            }
            block = state->buffer.frames;
        }
        if (state->block == 0 && state->hops == 0) {
            ictus_front_prime(&state->front, block);
        }
#if ICTUS_GUARDED
        if (ictus_is_probed(state->block)) {
            ictus_guard_probe(&state->guard, block);
        }
#endif
        ictus_front_block(&state->front, block, state->block);
        if (++state->block == HOP_BLOCKS) {
            end_hop(state, decision);
        }
    }
    return used;
}
