/* The day's allowance of triggers, as the caller sees it. */
#include "base/model.h"
#if ICTUS_HAS_TRIGGERS
#include "runtime/triggers.h"

uint32_t ictus_triggers_left(const ictus_state *state)
{
    const uint32_t limit = ictus_model_of(state)->per_day;
    const uint32_t used = ictus_triggers_today(&state->triggers);

#if ICTUS_NO_MODEL
    if (state->image == NULL) {
        return 0;
    }
#endif
    if (limit == 0u) {
        return UINT32_MAX;
    }
    return (used < limit) ? (limit - used) : 0u;
}

void ictus_exhaust_triggers(ictus_state *state)
{
    ictus_triggers *const triggers = &state->triggers;

    triggers->slots[0].count = ICTUS_MOST_TRIGGERS;
    triggers->slots[0].left_frames = ICTUS_DAY_FRAMES;
    triggers->refractory_left_frames = ictus_model_of(state)->refractory_frames;
    triggers->in_alarm = ICTUS_MOST_TRIGGERS;
    triggers->quiet_left = (uint16_t)ictus_model_of(state)->hold;
    triggers->is_interrupted = true;
}
#else

uint32_t ictus_triggers_left(const ictus_state *state)
{
    (void)state;
    return 0;
}

void ictus_exhaust_triggers(ictus_state *state)
{
    (void)state;
}
#endif
