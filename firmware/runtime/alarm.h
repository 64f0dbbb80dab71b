/* From scores to alarms: one alarm for each event. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* The caller's if there is one, and otherwise the model's. */
ICTUS_PRIVATE int32_t ictus_threshold(const ictus_state *state);

/* Forgets the way towards an alarm, but not one that is on. */
ICTUS_PRIVATE void ictus_restart_alarm(ictus_alarm *alarm);

/* Takes any score, and sets the decision's `ready`, `score`, `alarm` and `onset`. */
void ictus_update_alarm(ictus_state *state, int32_t score, ictus_decision *decision);
