/* The half-waves of an epoch: from each peak to the next trough, and back. */
#include "select.c"

/* Durations are in samples. With at most 1024 samples, no sum reaches 2^26. */
typedef struct {
    uint32_t count, amplitudes, durations, squared_durations;
} ictus_half_waves;

/* Follows the epoch, turning only where it comes back by `least`. */
static void follow(const int16_t *epoch, int32_t least, uint16_t *swings, ictus_half_waves *sums)
{
    int32_t direction = 1, extreme = epoch[0], turn = epoch[0];
    size_t i, extreme_at = 0, turn_at = 0;

    sums->count = sums->amplitudes = sums->durations = sums->squared_durations = 0;
    ICTUS_ROLLED
    for (i = 1; i < ICTUS_EPOCH_SAMPLES; i++) {
        const int32_t onward = direction * (epoch[i] - extreme);

        if (onward <= -least) {
            const int32_t swing = direction * (extreme - turn);
            const uint32_t duration = (uint32_t)(extreme_at - turn_at);

            if (turn_at > 0) {
                swings[sums->count++] = (uint16_t)swing;
                sums->amplitudes += (uint32_t)swing;
                sums->durations += duration;
                sums->squared_durations += duration * duration;
            }
            /* The epoch's edge is no turn, nor is a first peak that is barely above it. */
            if (direction < 0 || swing >= least) {
                turn = extreme;
                turn_at = extreme_at;
            }
            direction = -direction;
        } else if (onward <= 0) {
            continue;
        } else {
            /* It goes on the same way. */
        }
        extreme = epoch[i];
        extreme_at = i;
    }
}

static uint32_t range_of(const int16_t *epoch)
{
    int32_t lowest = epoch[0], highest = epoch[0];
    size_t i;

    ICTUS_ROLLED
    for (i = 1; i < ICTUS_EPOCH_SAMPLES; i++) {
        lowest = epoch[i] < lowest ? epoch[i] : lowest;
        highest = epoch[i] > highest ? epoch[i] : highest;
    }
    return (uint32_t)highest - (uint32_t)lowest;
}

/* A reversal under half of the median one is a ripple, and no turn. An epoch without a whole
 * half-wave counts as one. `swings` is scratch, as long as the epoch. */
static ICTUS_NOINLINE void ictus_sum_half_waves(const int16_t *epoch, uint16_t *swings,
                                                ictus_half_waves *sums)
{
    follow(epoch, 1, swings, sums);
    if (sums->count > 0) {
        const int32_t median = ictus_select(swings, (int)sums->count, (int)(sums->count / 2));

        follow(epoch, (median + 1) / 2, swings, sums);
    }
    if (sums->count == 0) {
        sums->count = 1;
        sums->amplitudes = range_of(epoch);
        sums->durations = ICTUS_EPOCH_SAMPLES;
        sums->squared_durations = sums->durations * sums->durations;
    }
}
