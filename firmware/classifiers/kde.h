/* The likelihood ratio of two kernel density estimates. */
#pragma once
#include "base/model.h"

/* 256 * log2 of the seizure class's density over the background's. From `first` on come the
 * seizure's `counts[0]` vectors, then the background's `counts[1]`. Each class's weights sum to less
 * than 2^16, so its Q15 sum fits 31 bits. Overwrites the point. */
ICTUS_PRIVATE int32_t ictus_kde_ratio_q8(ictus_point *point, size_t first, const uint16_t *counts);
