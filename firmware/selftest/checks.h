/* The self-test's checks, against the answers that Python computed. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* Checks the tables' CRC, a made-up signal and a script of scores. It overwrites the state. */
ICTUS_PRIVATE bool ictus_passes_checks(ictus_state *state);
