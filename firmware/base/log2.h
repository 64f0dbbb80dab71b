/* The integer logarithm. */
#pragma once
#include "base/platform.h"

#define ICTUS_LOG2_MAX_Q8 8192

/* 256 * log2(x) for x >= 1: monotonic, and within 3 of the true value. */
ICTUS_PRIVATE int16_t ictus_log2_q8(uint32_t x);
