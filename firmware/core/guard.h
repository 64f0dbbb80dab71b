/* The state of the guard, which notices a flat, railed or disconnected channel. */

/* What the probes of this hop have seen. Extremes count from the far rail, so both start at 0. */
typedef struct {
    uint16_t highest, lowest, roughness;
} ictus_vitals;

typedef struct {
    ictus_vitals vitals[ICTUS_CHANNELS];
    uint8_t distrust[ICTUS_CHANNELS]; /* decisions for which the channel still counts as faulty */
} ictus_guard;
