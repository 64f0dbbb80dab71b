/* What ends each push: the passing of time and, when one is due, a decision. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* After so many frames. A decision is made on the features in the state. */
void ictus_end_push(ictus_state *state, size_t frames, bool is_due, ictus_decision *decision);

/* At a gap. Forgets the way towards an alarm, but not one that is on, nor the triggers it has had. */
ICTUS_PRIVATE void ictus_interrupt(ictus_state *state);
