/* When a stimulator may fire. A limit of 0 is none. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

ICTUS_PRIVATE void ictus_age_triggers(ictus_triggers *triggers, uint32_t frames);

/* At a decision with the alarm on. True, and counted, if every limit has room. */
ICTUS_PRIVATE bool ictus_try_trigger(ictus_state *state, bool is_onset);
