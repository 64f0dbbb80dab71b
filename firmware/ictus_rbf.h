/* The radial-basis-function classifier. */
#ifndef ICTUS_RBF_H
#define ICTUS_RBF_H

#include "ictus_gaussian.h"

/* The sum over `count` vectors of coefficient * kernel, each floored by `term_shift` bits.
 * A term is at most 2^30 before that, and the model's coefficients were checked to keep the sum
 * within int32. Overwrites the point. */
int32_t ictus_rbf_sum(ictus_point *point, const ictus_vector *vectors, const int16_t *coefficients,
                      size_t count, unsigned term_shift);

#endif
