/* The full wavelet filter bank. Each level takes a pair of samples and gives the next level one.
 *
 * Samples are Q0, taps Q15 and sums Q15 in 32 bits. Level 1 floors its sums by 16 bits, which
 * halves the scale, and the others by 15. With that headroom no sum can overflow and no output
 * can leave int16, so nothing saturates: the model's own taps were checked for it. */
#pragma once
#include "base/pair.h"
#include "features/front_end.h"

#define ICTUS_MAGNITUDE_SHIFT 12
#define ICTUS_ALL_SLOW_ARE_BANDS (ICTUS_FIRST_LEVEL <= ICTUS_FAST_LEVELS + 1)

/* One band's running sum for each channel. */
typedef uint32_t ictus_band_sums[ICTUS_CHANNELS];

/* Adds one block's high-pass magnitudes to the running sums. */
ICTUS_PRIVATE void ictus_run_bank(ictus_bank *bank, const int16_t *frames, uint32_t block);

/* One block through levels 1 to 3, for every channel. */
ICTUS_PRIVATE void ictus_run_fast_levels(ictus_level (*levels)[ICTUS_FAST_LEVELS],
                                         const int16_t *frames, int16_t *outputs,
                                         ictus_band_sums *sums);

/* One step of one slow level, for every channel. `outputs` may be `newer`. */
ICTUS_PRIVATE void ictus_run_slow_level(ictus_bank *bank, int slow, const int16_t *newer,
                                        int16_t *outputs);

/* The running sums of a slow level, or null if it is no band. */
ICTUS_PRIVATE uint32_t *ictus_slow_sums(ictus_bank *bank, int slow);
