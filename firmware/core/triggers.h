/* What the limits on triggers remember. Times are in frames. */

typedef struct {
    uint32_t count; /* of triggers */
    uint32_t left;  /* until the last of them is a day old */
} ictus_slot;

typedef struct {
    uint32_t refractory_left;
    uint32_t left_in_alarm;
    ictus_slot slots[ICTUS_TRIGGER_SLOTS];
} ictus_triggers;
