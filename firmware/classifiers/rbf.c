/* The radial-basis-function classifier. */
#include "gaussian.c"

/* The sum over `count` vectors of coefficient * kernel, each floored by `term_shift` bits.
 * A term is at most 2^30 before that, and the model's coefficients were checked to keep the sum
 * within int32. Overwrites the point. */
static int32_t ictus_rbf_sum(ictus_point *point, const ictus_vector *vectors,
                             const int16_t *coefficients, size_t count, unsigned term_shift)
{
    int32_t sum = 0;

    ictus_prepare(point);
    for (; count > 0; count--) {
        const int32_t kernel_q15 = (int32_t)ictus_gaussian_q15(ictus_distance(point, vectors++));
        sum += ictus_floor_shift(kernel_q15 * *coefficients++, term_shift);
#if defined(__clang__)
        ICTUS_LOAD_AFRESH();
#endif
    }
    return sum;
}
