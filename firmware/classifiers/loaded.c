/* The SVM of an image: linear if it has no vectors, and otherwise an RBF behind a linear screen. */
#include "point.c"
#include "linear.c"
#include "gaussian.c"

static ICTUS_NOINLINE int32_t rbf_score(const ictus_image *model, ictus_point *point)
{
    const ictus_vector *const vectors = vectors_of(model);
    const int16_t *const coefficients = coefficients_of(model);
    const uint16_t *const table = exp2_table_of(model);
    int32_t score = model->bias;
    size_t i;

    ictus_prepare(point);
    for (i = 0; i < model->vectors; i++) {
        const uint32_t shifted = ictus_distance(point, &vectors[i]) >> model->distance_shift;

        if (shifted <= model->reach) {
            const int32_t kernel_q15 = (int32_t)ictus_exp2_q15(shifted * model->rate_q28, table);
            score += ictus_floor_shift(kernel_q15 * coefficients[i], (unsigned)model->term_shift);
        }
        ICTUS_LOAD_AFRESH();
    }
    return score;
}

ICTUS_NOINLINE int32_t ictus_classify(ictus_state *state)
{
    const ictus_image *const model = model_of(state);
    ictus_point *const point = &state->buffer.epoch.point;

    ictus_standardise(state->buffer.epoch.features, model->offsets, model->gains,
                      (unsigned)model->gain_shift, model->point_top, point);
    const int32_t linear = model->linear_bias + ictus_linear_sum(point, model->weights);
    if (model->vectors == 0u) {
        return linear;
    }
    return (linear < 0) ? -model->score_one : rbf_score(model, point);
}
