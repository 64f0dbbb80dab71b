/* The state behind band medians. They need every magnitude, so the sums only pass each one on. */
#include "bank.h"

#define ICTUS_COEFFICIENTS(level) \
    ((size_t)((uint32_t)ICTUS_HOP_FRAMES * ICTUS_EPOCH_HOPS >> (level)))

typedef struct {
    ictus_bank bank;
    /* A ring for each band, each half as long as the one before, and where each is written next. */
    uint16_t magnitudes[2 * ICTUS_COEFFICIENTS(ICTUS_FIRST_LEVEL) -
                        ICTUS_COEFFICIENTS(ICTUS_LAST_LEVEL)][ICTUS_CHANNELS];
    uint16_t next[ICTUS_CHANNEL_FEATURES];
    uint16_t shuffled[ICTUS_COEFFICIENTS(ICTUS_FIRST_LEVEL)];
} ictus_front;
