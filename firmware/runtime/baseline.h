/* Takes from each feature its baseline, so that gain and slow change are no events. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* Also moves each baseline a step towards its feature. A faulty channel is flagged, teaches the
 * baseline nothing, and is imputed as 0. The decision's `alarm` must be that of the last one.
 * Returns true if the detector is blind. */
ICTUS_PRIVATE bool ictus_subtract_baseline(ictus_state *state, ictus_decision *decision);
