/* What every classifier offers. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* The score of the features in the state. Seizures score higher. */
int32_t ictus_classify(ictus_state *state);
