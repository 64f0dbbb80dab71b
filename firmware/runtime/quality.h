/* Signal quality: which channels are flat, railed or disconnected at a decision. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* Counts down a channel's fault hold-off, or starts it anew. While that lasts, it flags the channel
 * in the decision, imputes its features and returns true. Call it once for each decision. */
ICTUS_PRIVATE bool ictus_impute_if_faulty(ictus_state *state, size_t channel,
                                          ictus_decision *decision);
