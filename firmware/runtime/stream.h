/* What the stream offers beside its public functions. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* Zeroes the state's bytes from `first` up to `end`. */
ICTUS_PRIVATE void ictus_clear(ictus_state *state, size_t first, size_t end);
