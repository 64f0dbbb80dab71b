/* The state of the wavelet filter bank. */
#include "../core/pair.h"

/* A block of eight frames yields one sample at level 3. Later levels run ever less often. */
#define ICTUS_FAST_LEVELS 3
#define ICTUS_SLOW_LEVELS (ICTUS_LAST_LEVEL - ICTUS_FAST_LEVELS)

/* What one level remembers of one channel. */
typedef union {
    int32_t partial[3]; /* a fast level that is no band: its next three sums, so far */
    int16_t sample[6];  /* any other: its last six inputs, oldest first */
    uint32_t packed[3]; /* the same, as Arm's DSP instructions take them */
} ictus_level;

typedef struct {
    ictus_level fast[ICTUS_CHANNELS][ICTUS_FAST_LEVELS];
    ictus_level slow[ICTUS_SLOW_LEVELS][ICTUS_CHANNELS];
    /* Each band's summed magnitudes in each hop of the epoch, the running hop first. */
    uint32_t sums[ICTUS_SUMMED_HOPS][ICTUS_CHANNEL_FEATURES][ICTUS_CHANNELS];
    /* A slow level's input that waits for the second of its pair. */
    int16_t waiting[ICTUS_SLOW_LEVELS][ICTUS_CHANNELS];
} ictus_bank;
