/* Changes the running model. */
#include "base/model.h"
#include "image/check.h"
#include "runtime/stream.h"

ictus_status ictus_load(ictus_state *state, const void *image, size_t bytes)
{
    const ictus_status status = ictus_check_image(image, bytes);

    if (status == ICTUS_OK) {
#if ICTUS_HAS_TRIGGERS
        ictus_clear(state, 0, offsetof(ictus_state, triggers));
#else
        ictus_init(state);
#endif
        state->image = image;
    }
    return status;
}

ictus_model_info ictus_running_model(const ictus_state *state)
{
    const ictus_model *const model = ictus_model_of(state);
    const ictus_model_info info = {model->model_id, model->threshold, model->score_one};

    return info;
}
