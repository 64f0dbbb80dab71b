/* The half-waves of an epoch: from each peak to the next trough, and back. */
#pragma once
#include "features/front_end.h"

/* Durations are in samples. With at most 1024 samples, no sum reaches 2^26. */
typedef struct {
    uint32_t count, amplitudes, durations, squared_durations;
} ictus_half_waves;

/* A reversal under half of the median one is a ripple, and no turn. An epoch without a whole
 * half-wave counts as one. `swings` is scratch, as long as the epoch. */
ICTUS_PRIVATE void ictus_sum_half_waves(const int16_t *epoch, uint16_t *swings,
                                        ictus_half_waves *sums);
