/* The linear classifier. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* The weighted sum of a point. The model's weights were checked to keep it within int32. */
ICTUS_PRIVATE int32_t ictus_linear_sum(const ictus_point *point, const int16_t *weights);
