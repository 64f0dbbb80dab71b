/* When a stimulator may fire. A limit of 0 is none. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* Every count stops here, which no limit is above. */
#define ICTUS_MOST_TRIGGERS 65535u

ICTUS_PRIVATE void ictus_age_triggers(ictus_triggers *triggers, uint32_t frames);

/* How many count towards the day's limit. */
ICTUS_PRIVATE uint32_t ictus_triggers_today(const ictus_triggers *triggers);

/* Takes every decision, complete but for its `trigger`, and gives that. */
ICTUS_PRIVATE bool ictus_update_triggers(ictus_state *state, const ictus_decision *decision);
