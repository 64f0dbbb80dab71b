/* Finds the parts of the running model. */
#include "../classifiers/vector.h"
#include "image.h"

ICTUS_INLINE const ictus_image *image_at(const void *start)
{
    return (const ictus_image *)start;
}

ICTUS_INLINE const ictus_image *model_of(const ictus_state *state)
{
    return (state->image != NULL) ? state->image : image_at(ictus_built_in);
}

ICTUS_INLINE const ictus_vector *vectors_of(const ictus_image *model)
{
    return (const ictus_vector *)(const void *)&model[1];
}

ICTUS_INLINE const int16_t *coefficients_of(const ictus_image *model)
{
    return (const int16_t *)(const void *)&vectors_of(model)[model->vectors];
}

ICTUS_INLINE const uint16_t *exp2_table_of(const ictus_image *model)
{
    return (const uint16_t *)(const void *)&coefficients_of(model)[model->vectors];
}

ictus_model_info ictus_running_model(const ictus_state *state)
{
    ictus_model_info info;

    info.id = model_of(state)->model_id;
    info.threshold = model_of(state)->threshold;
    info.score_one = model_of(state)->score_one;
    return info;
}
