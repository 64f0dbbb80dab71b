/* The state of the half-wave front end, and the places of its features. */

#define ICTUS_WAVE_TAPS 11
#define ICTUS_EPOCH_SAMPLES ((size_t)((uint32_t)ICTUS_HOP_FRAMES >> ICTUS_THINNING))

enum {
    ICTUS_AMPLITUDE,             /* of the mean half-wave, in steps of two counts */
    ICTUS_RELATIVE_AMPLITUDE_Q8, /* the same, over its mean in the background */
    ICTUS_DURATION_Q4,           /* of the mean half-wave, in thinned samples */
    ICTUS_VARIATION_Q8,          /* the durations' variance over their squared mean */
    ICTUS_CROSSINGS_Q4,          /* how far their number is from its running median */
    ICTUS_LINE_LENGTH_Q4         /* for each thinned sample */
};

typedef struct {
    int32_t partial_sum; /* of a thinned sample that spans several blocks */
    int16_t samples[ICTUS_WAVE_TAPS - 1 + ICTUS_EPOCH_SAMPLES];
    uint16_t amplitudes[ICTUS_BACKGROUND_AGO]; /* of past epochs, oldest first */
    int16_t median_crossings_q4;
} ictus_waves;

typedef struct {
    ictus_waves channels[ICTUS_CHANNELS];
    uint16_t swings[ICTUS_EPOCH_SAMPLES]; /* room to find a median in */
    uint16_t epochs;                      /* since the start, until the running median settles */
} ictus_front;
