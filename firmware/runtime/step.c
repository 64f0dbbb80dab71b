#include "runtime/step.h"
#include "base/model.h"
#include "classifiers/classifier.h"
#include "runtime/alarm.h"
#if ICTUS_HAS_BASELINE
#include "runtime/baseline.h"
#elif ICTUS_PROBES
#include "runtime/probes.h"
#endif
#if ICTUS_HAS_TRIGGERS
#include "runtime/triggers.h"
#endif

/* A single gap delays a decision by less than this. */
#define OVERDUE_FRAMES ((uint32_t)ICTUS_HOP_FRAMES * (ICTUS_EPOCH_HOPS + 1u))

/* A decision that is overdue counts as negative, so that no string of gaps can latch the alarm. */
ICTUS_INLINE void pass_time(ictus_state *state, size_t frames)
{
    size_t left = frames;

    ICTUS_ASSERT(state->idle_frames < OVERDUE_FRAMES);
    while (left >= (OVERDUE_FRAMES - state->idle_frames)) {
        left -= (size_t)(OVERDUE_FRAMES - state->idle_frames);
        state->idle_frames = OVERDUE_FRAMES - (uint32_t)ICTUS_HOP_FRAMES;
        if (state->alarm.hold > 0u) {
            state->alarm.hold--;
        }
        ictus_restart_alarm(&state->alarm);
#if ICTUS_HAS_TRIGGERS
        ictus_age_triggers(&state->triggers, ICTUS_HOP_FRAMES);
#endif
    }
    state->idle_frames += (uint32_t)left;
}

/* While every channel is faulty, no score is positive. */
ICTUS_INLINE int32_t score_epoch(ictus_state *state, ictus_decision *decision)
{
    for (size_t i = 0; i < sizeof decision->faults; i++) {
        decision->faults[i] = 0;
    }
#if ICTUS_HAS_BASELINE
    ictus_subtract_baseline(state, decision);
    /* A score at the threshold leaves any evidence as it is. */
    return (decision->faulty_channels == ICTUS_CHANNELS) ? ictus_threshold(state)
                                                         : ictus_classify(state);
#elif ICTUS_PROBES
    ictus_impute_probed(state, decision);
    const int32_t score = ictus_classify(state), threshold = ictus_threshold(state);
    const bool is_blind = decision->faulty_channels == ICTUS_CHANNELS;
    return (is_blind && (score > threshold)) ? threshold : score;
#else
    return ictus_classify(state);
#endif
}

ICTUS_NOINLINE void ictus_end_push(ictus_state *state, size_t frames, bool is_due,
                                   ictus_decision *decision)
{
    ictus_alarm *const alarm = &state->alarm;

    ICTUS_ASSERT(decision != NULL && alarm->decisions <= ictus_model_of(state)->run);
    pass_time(state, frames);
    decision->score = 0;
    decision->ready = false;
    decision->alarm = alarm->hold > 0u;
    decision->onset = false;
    decision->trigger = false;
    decision->faulty_channels = 0;
    if (is_due) {
        ictus_update_alarm(state, score_epoch(state, decision), decision);
        if (alarm->decisions < ictus_model_of(state)->run) {
            alarm->decisions++;
        }
#if ICTUS_CHECKS_QUALITY
        if ((alarm->decisions == ictus_model_of(state)->run) &&
            (decision->faulty_channels == ICTUS_CHANNELS)) {
            alarm->decisions--;
        }
#endif
#if ICTUS_HAS_TRIGGERS
        ictus_age_triggers(&state->triggers, state->idle_frames);
        decision->trigger = decision->alarm ? ictus_try_trigger(state, decision->onset) : false;
#endif
        state->idle_frames = 0;
    }
    decision->monitoring =
        (alarm->decisions == ictus_model_of(state)->run) && (state->blank_left == 0u);
}
