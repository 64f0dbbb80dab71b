/* The radial-basis-function classifier. */
#pragma once
#include "base/model.h"

/* The sum over `count` vectors from `first` of coefficient * kernel, each floored by `term_shift`
 * bits. A term is at most 2^30 before that, and the model's coefficients were checked to keep the
 * sum within int32. Overwrites the point. */
ICTUS_PRIVATE int32_t ictus_rbf_sum(const ictus_model *model, ictus_point *point, size_t first,
                                    size_t count, unsigned term_shift);
