/* From scores to alarms: one alarm for each event. */
#include "ictus_model.h"

void ictus_judge(ictus_alarm *alarm, int32_t score, ictus_decision *decision)
{
    const bool was_on = alarm->hold > 0;

    if (score > ICTUS_THRESHOLD) {
        if (alarm->run < ICTUS_RUN_DECISIONS) {
            alarm->run++;
        }
        if (was_on || alarm->run == ICTUS_RUN_DECISIONS) {
            alarm->hold = ICTUS_HOLD_DECISIONS;
        }
    } else {
        alarm->run = 0;
        if (was_on) {
            alarm->hold--;
        }
    }
    decision->ready = true;
    decision->score = score;
    decision->alarm = alarm->hold > 0;
    decision->onset = decision->alarm && !was_on;
}
