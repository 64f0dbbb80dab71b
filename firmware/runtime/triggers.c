#include "runtime/triggers.h"
#include "base/fixed.h"
#include "base/model.h"

ICTUS_PRIVATE ICTUS_NOINLINE void ictus_age_triggers(ictus_triggers *triggers, uint32_t frames)
{
    triggers->refractory_left_frames -= ictus_min(frames, triggers->refractory_left_frames);
    ICTUS_NO_UNROLL
    for (size_t i = 0; i < ICTUS_TRIGGER_SLOTS; i++) {
        ictus_slot *const slot = &triggers->slots[i];

        slot->left_frames -= ictus_min(frames, slot->left_frames);
        if (slot->left_frames == 0u) {
            slot->count = 0;
        }
    }
}

#if ICTUS_LIMITS_DAY
/* Counts a trigger if the day has room for it. Triggers that share a slot all count until the last
 * is a day old, which errs on the safe side. */
ICTUS_INLINE bool count_in_day(ictus_state *state)
{
    const ictus_model *const model = ictus_model_of(state);
    ictus_slot *fullest = NULL;
    uint32_t total = 0;

    ICTUS_NO_UNROLL
    for (size_t i = 0; i < ICTUS_TRIGGER_SLOTS; i++) {
        ictus_slot *const slot = &state->triggers.slots[i];

        total += slot->count;
        if ((slot->count < model->per_slot) &&
            ((fullest == NULL) || (slot->count > fullest->count))) {
            fullest = slot;
        }
    }
    if ((fullest == NULL) || (total >= model->per_day)) {
        return model->per_day == 0u;
    }
    fullest->count++;
    fullest->left_frames = ICTUS_DAY_FRAMES;
    return true;
}

#endif
ICTUS_PRIVATE ICTUS_NOINLINE bool ictus_try_trigger(ictus_state *state, bool is_onset)
{
    const ictus_model *const model = ictus_model_of(state);
    ictus_triggers *const triggers = &state->triggers;

    ICTUS_ASSERT(state->alarm.hold > 0u);
    if (is_onset) {
        triggers->left_in_alarm = model->per_alarm;
    }
    if ((triggers->refractory_left_frames > 0u) ||
        ((model->per_alarm > 0u) && (triggers->left_in_alarm == 0u))) {
        return false;
    }
#if ICTUS_LIMITS_DAY
    if (!count_in_day(state)) {
        return false;
    }
#endif
    triggers->refractory_left_frames = model->refractory_frames;
    triggers->left_in_alarm -= ictus_min(1u, triggers->left_in_alarm);
    return true;
}
