/* Standardisation. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* Maps each feature's mean - 4 sigma .. mean + 4 sigma onto 0 .. top, and limits it to that. */
ICTUS_PRIVATE void ictus_standardise(const int16_t *features, const int16_t *offsets,
                                     const uint16_t *gains, unsigned shift, uint32_t top,
                                     ictus_point *point);
