/* What every front end offers. Any int16 frames are safe, and no feature is negative. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

#define ICTUS_HOP_BLOCKS (ICTUS_HOP_FRAMES / ICTUS_BLOCK_FRAMES)

/* Fills the history as if this frame had always been there, so that an offset is no event. */
void ictus_front_prime(ictus_front *front, const int16_t *frame);

/* Takes ICTUS_BLOCK_FRAMES frames. `block` counts from the start of the hop. */
void ictus_front_block(ictus_front *front, const int16_t *frames, uint32_t block);

/* Ends a hop, and gives the features of the epoch that ends with it. */
void ictus_front_hop(ictus_front *front, int16_t *features);
#if ICTUS_HALF_WAVES

/* The places of a channel's features. */
enum {
    ICTUS_AMPLITUDE,             /* of the mean half-wave, in steps of two counts */
    ICTUS_RELATIVE_AMPLITUDE_Q8, /* the same, over its mean in the background */
    ICTUS_DURATION_Q4,           /* of the mean half-wave, in decimated samples */
    ICTUS_VARIATION_Q8,          /* the durations' variance over their squared mean */
    ICTUS_CROSSINGS_Q4,          /* how far their number is from its running median */
    ICTUS_LINE_LENGTH_Q4         /* for each decimated sample */
};
#endif
