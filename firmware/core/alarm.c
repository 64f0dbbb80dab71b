/* From scores to alarms: one alarm for each event. */
#include "fixed.c"

/* The state holds what differs, so that all zeros stand for the model's own threshold. */
void ictus_set_threshold(ictus_state *state, int32_t threshold)
{
    state->threshold_change = (uint32_t)threshold ^ (uint32_t)ICTUS_THRESHOLD;
}

ICTUS_INLINE int32_t threshold_of(const ictus_state *state)
{
    return ictus_signed(state->threshold_change ^ (uint32_t)ICTUS_THRESHOLD);
}

/* Forgets the way towards an alarm, but not one that is on. */
ICTUS_INLINE void start_again(ictus_alarm *alarm)
{
    alarm->decisions = 0;
#if ICTUS_ADDS_EVIDENCE
    alarm->evidence = 0;
#endif
    if (alarm->hold == 0u) {
        alarm->positives = 0;
    }
}

#if ICTUS_ADDS_EVIDENCE
/* The distance between two int32 fits uint32, and so does the sum, as both its terms fit int32. */
ICTUS_INLINE bool has_enough(ictus_state *state, int32_t score, int32_t threshold)
{
    uint32_t evidence = state->alarm.evidence;

    if (score > threshold) {
        evidence += ictus_least((uint32_t)score - (uint32_t)threshold, ICTUS_EVIDENCE_RISE);
    } else {
        const uint32_t below = (uint32_t)threshold - (uint32_t)score;
        evidence -= ictus_least(ictus_least(below, ICTUS_EVIDENCE_FALL), evidence);
    }
    const bool is_enough = evidence >= ICTUS_EVIDENCE_ENOUGH;
    state->alarm.evidence = is_enough ? 0u : evidence;
    return is_enough;
}

#endif
ICTUS_NOINLINE void ictus_judge(ictus_state *state, int32_t score, ictus_decision *decision)
{
    ictus_alarm *const alarm = &state->alarm;
    const int32_t threshold = threshold_of(state);
    const bool was_on = alarm->hold > 0u;
    bool is_due = true;

    if (!was_on) {
#if ICTUS_LOADABLE
        is_due = (ICTUS_EVIDENCE_ENOUGH > 0u) ? has_enough(state, score, threshold)
                                              : ((alarm->positives + 1u) == ICTUS_RUN_DECISIONS);
#elif ICTUS_ADDS_EVIDENCE
        is_due = has_enough(state, score, threshold);
#else
        is_due = (alarm->positives + 1u) == ICTUS_RUN_DECISIONS;
#endif
    }
    if (score <= threshold) {
        if (was_on) {
            alarm->hold--;
        }
        if (alarm->hold == 0u) {
            alarm->positives = 0;
        }
    } else {
        if (alarm->positives < (uint16_t)UINT16_MAX) {
            alarm->positives++;
        }
        /* The longer an alarm has lasted, the longer a pause it survives. */
        if (is_due) {
            const uint32_t earned = ictus_least(alarm->positives / 2u, ICTUS_HOLD_DECISIONS);

            alarm->hold = (uint16_t)((earned > ICTUS_MIN_HOLD_DECISIONS) ? earned
                                                                         : ICTUS_MIN_HOLD_DECISIONS);
        }
    }
    decision->ready = true;
    decision->score = score;
    decision->alarm = alarm->hold > 0u;
    decision->onset = decision->alarm && !was_on;
}
