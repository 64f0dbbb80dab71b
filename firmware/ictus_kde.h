/* The likelihood ratio of two kernel density estimates. */
#ifndef ICTUS_KDE_H
#define ICTUS_KDE_H

#include "ictus_gaussian.h"

/* 256 * log2 of the seizure class's density over the background's. The seizure's `counts[0]`
 * vectors come first, then the background's `counts[1]`. Each class's weights sum to less than
 * 2^16, so its Q15 sum fits 31 bits. Overwrites the point. */
int32_t ictus_kde_ratio_q8(ictus_point *point, const ictus_vector *vectors, const uint16_t *weights,
                           const uint16_t *counts);

#endif
