/* The state of the lean front end: a decimator, then the wavelet's levels. */
#include "../core/pair.h"

#define ICTUS_LEVELS (ICTUS_LAST_LEVEL - ICTUS_MEAN_BITS - 1)

typedef struct {
    uint32_t sum; /* of its band's magnitudes in the running hop */
    union {       /* the last six inputs, and the two that the next step takes */
        int16_t sample[8];
        uint32_t packed[4];
    } inputs;
} ictus_level;

typedef struct {
    int32_t partial[2]; /* the decimator's next two sums, so far */
#if ICTUS_LONG_MEANS
    int32_t totals[2]; /* of the frames in its next two means, so far */
#endif
    ictus_level levels[ICTUS_LEVELS];
#if ICTUS_OVERLAPS
    uint32_t earlier_sums[ICTUS_CHANNEL_FEATURES][ICTUS_EPOCH_HOPS - 1]; /* the latest hop first */
#endif
} ictus_channel;

typedef struct {
    ictus_channel channels[ICTUS_CHANNELS];
    uint32_t block; /* restarts when every level's inputs have gone round */
} ictus_front;
