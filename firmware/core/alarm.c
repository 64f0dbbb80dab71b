/* From scores to alarms: one alarm for each event. */

ICTUS_NOINLINE void ictus_judge(ictus_alarm *alarm, int32_t score, ictus_decision *decision)
{
    const bool was_on = alarm->hold > 0;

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
        if (was_on || alarm->positives == ICTUS_RUN_DECISIONS) {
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
