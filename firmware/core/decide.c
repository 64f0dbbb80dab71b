/* What ends each push: the passing of time and, when one is due, a decision. */
#include "alarm.c"
#if ICTUS_GUARDED
#include "guard.c"
#endif
#if ICTUS_FOLLOWS
#include "background.c"
#endif
#if ICTUS_TRIGGERED
#include "triggers.c"
#endif

/* A single gap delays a decision by less than this. */
#define OVERDUE_FRAMES ((uint32_t)ICTUS_HOP_FRAMES * (ICTUS_EPOCH_HOPS + 1u))

/* A decision that is overdue counts as negative, so that no string of gaps can latch the alarm. */
ICTUS_INLINE void pass_time(ictus_state *state, size_t frames)
{
    size_t left = frames;

    while (left >= (OVERDUE_FRAMES - state->idle_frames)) {
        left -= (size_t)(OVERDUE_FRAMES - state->idle_frames);
        state->idle_frames = OVERDUE_FRAMES - (uint32_t)ICTUS_HOP_FRAMES;
        if (state->alarm.hold > 0u) {
            state->alarm.hold--;
        }
        start_again(&state->alarm);
#if ICTUS_TRIGGERED
        age_triggers(&state->triggers, ICTUS_HOP_FRAMES);
#endif
    }
    state->idle_frames += (uint32_t)left;
}

ICTUS_INLINE int32_t score_epoch(ictus_state *state, ictus_decision *decision)
{
    size_t i;

    for (i = 0; i < sizeof decision->faults; i++) {
        decision->faults[i] = 0;
    }
#if ICTUS_FOLLOWS
    ictus_follow(state, decision);
    /* A score at the threshold is not positive, and leaves any evidence as it is. */
    return (decision->faulty_channels == ICTUS_CHANNELS) ? threshold_of(state)
                                                         : ictus_classify(state);
#elif ICTUS_GUARDED
    ictus_guard_mend(state, decision);
    const int32_t score = ictus_classify(state), threshold = threshold_of(state);
    const bool is_blind = decision->faulty_channels == ICTUS_CHANNELS;
    return (is_blind && (score > threshold)) ? threshold : score;
#else
    return ictus_classify(state);
#endif
}

ICTUS_NOINLINE void ictus_conclude(ictus_state *state, size_t frames, bool is_due,
                                   ictus_decision *decision)
{
    ictus_alarm *const alarm = &state->alarm;

    pass_time(state, frames);
    decision->score = 0;
    decision->ready = false;
    decision->alarm = alarm->hold > 0u;
    decision->onset = false;
    decision->trigger = false;
    decision->faulty_channels = 0;
    if (is_due) {
        ictus_judge(state, score_epoch(state, decision), decision);
        if (alarm->decisions < ICTUS_RUN_DECISIONS) {
            alarm->decisions++;
        }
#if ICTUS_TELLS_FAULTS
        if ((alarm->decisions == ICTUS_RUN_DECISIONS) &&
            (decision->faulty_channels == ICTUS_CHANNELS)) {
            alarm->decisions--;
        }
#endif
#if ICTUS_TRIGGERED
        age_triggers(&state->triggers, state->idle_frames);
        decision->trigger = decision->alarm ? fire(state, decision->onset) : false;
#endif
        state->idle_frames = 0;
    }
    decision->monitoring = (alarm->decisions == ICTUS_RUN_DECISIONS) && (state->blank_left == 0u);
}
