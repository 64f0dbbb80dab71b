#include "classifiers/rbf.h"
#include "base/fixed.h"
#include "classifiers/gaussian.h"

ICTUS_PRIVATE_INLINE int32_t ictus_rbf_sum(const ictus_model *model, ictus_point *point,
                                           size_t first, size_t count, unsigned term_shift)
{
    const ictus_vector *vector = &ICTUS_VECTORS_OF(model)[first];
    const int16_t *coefficient = &ICTUS_COEFFICIENTS_OF(model)[first];
    const uint16_t *const table = ICTUS_EXP2_TABLE_OF(model);
    int32_t sum = 0;

    ICTUS_ASSERT(first + count <= model->vectors && term_shift <= 30u);
    ictus_prepare(point);
    for (size_t left = count; left > 0u; left--, coefficient++) {
        const uint32_t shifted = ictus_distance(point, vector++) >> model->distance_shift;

        if (shifted <= model->reach) {
            const uint32_t kernel_q15 = ictus_exp2_q15(shifted * model->rate_q28, table);

            sum += ictus_floor_shift((int32_t)kernel_q15 * *coefficient, term_shift);
        }
        ICTUS_MEMORY_BARRIER();
    }
    return sum;
}
