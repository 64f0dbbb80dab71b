/* The state of the wavelet filter bank. */
#ifndef ICTUS_BANK_H
#define ICTUS_BANK_H

#include "ictus_config.h"
#include "ictus_fixed.h"

/* A block of eight frames yields one sample at level 3. Later levels run ever less often. */
#define ICTUS_FAST_LEVELS 3
#define ICTUS_SLOW_LEVELS (ICTUS_LAST_LEVEL - ICTUS_FAST_LEVELS)

/* What one level remembers of one channel. */
typedef union {
    int32_t partial[3]; /* a fast level that is no band: its next three sums, so far */
    int16_t sample[6];  /* any other: its last six inputs, oldest first */
    uint32_t packed[3]; /* the same, as Arm's DSP instructions take them */
} ictus_level;

/* A median needs every magnitude of the epoch, so there the sums only pass each one on. */
#if ICTUS_MEDIANS
#define ICTUS_SUMMED_HOPS 1
#define ICTUS_COEFFICIENTS(level) \
    ((size_t)((uint32_t)ICTUS_HOP_FRAMES * ICTUS_EPOCH_HOPS >> (level)))
#else
#define ICTUS_SUMMED_HOPS ICTUS_EPOCH_HOPS
#endif

typedef struct {
    ictus_level fast[ICTUS_CHANNELS][ICTUS_FAST_LEVELS];
    ictus_level slow[ICTUS_SLOW_LEVELS][ICTUS_CHANNELS];
    /* Each band's summed magnitudes in each hop of the epoch, the running hop first. */
    uint32_t sums[ICTUS_SUMMED_HOPS][ICTUS_CHANNEL_FEATURES][ICTUS_CHANNELS];
    /* A slow level's input that waits for the second of its pair. */
    int16_t waiting[ICTUS_SLOW_LEVELS][ICTUS_CHANNELS];
#if ICTUS_MEDIANS
    /* A ring for each band, each half as long as the one before, and where each is written next. */
    uint16_t magnitudes[2 * ICTUS_COEFFICIENTS(ICTUS_FIRST_LEVEL) -
                        ICTUS_COEFFICIENTS(ICTUS_LAST_LEVEL)][ICTUS_CHANNELS];
    uint16_t next[ICTUS_CHANNEL_FEATURES];
    uint16_t shuffled[ICTUS_COEFFICIENTS(ICTUS_FIRST_LEVEL)];
#endif
} ictus_front;

#if ICTUS_MEDIANS
/* Moves the magnitudes that a block gave from the sums into the rings. */
void ictus_keep_magnitudes(ictus_front *bank, uint32_t block);
#endif

#endif
