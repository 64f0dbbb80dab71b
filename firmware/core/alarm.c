/* From scores to alarms: one alarm for each event. */

#if ICTUS_ADDS_EVIDENCE
/* The distance between two int32 fits uint32, and so does the sum, as both its terms fit int32. */
static bool has_enough(ictus_alarm *alarm, int32_t score)
{
    if (score > ICTUS_THRESHOLD) {
        const uint32_t above = (uint32_t)score - (uint32_t)ICTUS_THRESHOLD;
        alarm->evidence += above < ICTUS_EVIDENCE_RISE ? above : ICTUS_EVIDENCE_RISE;
    } else {
        const uint32_t below = (uint32_t)ICTUS_THRESHOLD - (uint32_t)score;
        const uint32_t lost = below < ICTUS_EVIDENCE_FALL ? below : ICTUS_EVIDENCE_FALL;
        alarm->evidence = alarm->evidence > lost ? alarm->evidence - lost : 0;
    }
    if (alarm->evidence < ICTUS_EVIDENCE_ENOUGH) {
        return false;
    }
    alarm->evidence = 0;
    return true;
}

#endif
ICTUS_NOINLINE void ictus_judge(ictus_alarm *alarm, int32_t score, ictus_decision *decision)
{
    const bool was_on = alarm->hold > 0;
#if ICTUS_ADDS_EVIDENCE
    const bool is_due = was_on || has_enough(alarm, score);
#else
    const bool is_due = was_on || alarm->positives + 1u == ICTUS_RUN_DECISIONS;
#endif

    if (score <= ICTUS_THRESHOLD) {
        if (was_on) {
            alarm->hold--;
        }
        if (alarm->hold == 0) {
            alarm->positives = 0;
        }
    } else {
        if (alarm->positives < ICTUS_RUN_DECISIONS || alarm->positives < 2 * ICTUS_HOLD_DECISIONS) {
            alarm->positives++;
        }
        /* The longer an alarm has lasted, the longer a lull it survives. */
        if (is_due) {
            const unsigned earned = alarm->positives / 2u;

            alarm->hold = (uint16_t)(earned < ICTUS_MIN_HOLD_DECISIONS ? ICTUS_MIN_HOLD_DECISIONS
                                     : earned > ICTUS_HOLD_DECISIONS   ? ICTUS_HOLD_DECISIONS
                                                                       : earned);
        }
    }
    decision->ready = true;
    decision->score = score;
    decision->alarm = alarm->hold > 0;
    decision->onset = decision->alarm && !was_on;
}
