/* Order statistics. */
#pragma once
#include "base/platform.h"

/* Puts at `wanted` the value that sorting would, with none larger before it, and returns it. */
ICTUS_PRIVATE uint16_t ictus_select(uint16_t *values, int count, int wanted);
