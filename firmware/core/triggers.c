/* When a stimulator may fire. A limit of 0 is none. */
#include "triggers.h"
#include "fixed.c"

static ICTUS_NOINLINE void age_triggers(ictus_triggers *triggers, uint32_t frames)
{
    size_t i;

    triggers->refractory_left -= ictus_least(frames, triggers->refractory_left);
    ICTUS_ROLLED
    for (i = 0; i < ICTUS_TRIGGER_SLOTS; i++) {
        ictus_slot *const slot = &triggers->slots[i];

        slot->left -= ictus_least(frames, slot->left);
        if (slot->left == 0u) {
            slot->count = 0;
        }
    }
}

#if ICTUS_LIMITS_DAY
/* Counts a trigger if the day has room for it. Triggers that share a slot all count until the last
 * is a day old, which errs on the safe side. */
ICTUS_INLINE bool count_in_day(ictus_state *state)
{
    ictus_slot *fullest = NULL;
    uint32_t total = 0;
    size_t i;

    ICTUS_ROLLED
    for (i = 0; i < ICTUS_TRIGGER_SLOTS; i++) {
        ictus_slot *const slot = &state->triggers.slots[i];

        total += slot->count;
        if ((slot->count < ICTUS_TRIGGERS_PER_SLOT) &&
            ((fullest == NULL) || (slot->count > fullest->count))) {
            fullest = slot;
        }
    }
    if ((fullest == NULL) || (total >= ICTUS_TRIGGERS_PER_DAY)) {
        return ICTUS_TRIGGERS_PER_DAY == 0u;
    }
    fullest->count++;
    fullest->left = ICTUS_DAY_FRAMES;
    return true;
}

#endif
/* At a decision with the alarm on. */
static ICTUS_NOINLINE bool fire(ictus_state *state, bool is_onset)
{
    ictus_triggers *const triggers = &state->triggers;

    if (is_onset) {
        triggers->left_in_alarm = ICTUS_TRIGGERS_PER_ALARM;
    }
    if ((triggers->refractory_left > 0u) ||
        ((ICTUS_TRIGGERS_PER_ALARM > 0u) && (triggers->left_in_alarm == 0u))) {
        return false;
    }
#if ICTUS_LIMITS_DAY
    if (!count_in_day(state)) {
        return false;
    }
#endif
    triggers->refractory_left = ICTUS_REFRACTORY_FRAMES;
    triggers->left_in_alarm -= ictus_least(1u, triggers->left_in_alarm);
    return true;
}
