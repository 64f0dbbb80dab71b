/* What has been learnt of the background since ictus_init. */

typedef struct {
    uint16_t calm;      /* decisions in a row without an alarm, up to ICTUS_CALM_DECISIONS */
    uint16_t hold_left; /* decisions for which an alarm may still hold the levels */
    int16_t drift_q10[ICTUS_FEATURES]; /* of each level, in octaves above its usual value */
    uint8_t distrust[ICTUS_CHANNELS];  /* decisions for which the channel still counts as faulty */
} ictus_background;
