/* Features of the lean bank: log2 of each band's magnitudes, summed over the epoch. */
#include "lean.c"
#include "../core/log2.c"

/* The model's taps and epoch were checked to keep each total below 2^32. */
ICTUS_NOINLINE void ictus_front_hop(ictus_front *front, int16_t *features)
{
    ictus_channel *own;
    size_t level;

    ICTUS_ROLLED
    for (own = front->channels; own < front->channels + ICTUS_CHANNELS; own++) {
        ICTUS_OPAQUE(own);
        ICTUS_ROLLED
        for (level = 0; level + ICTUS_CHANNEL_FEATURES < ICTUS_LEVELS; level++) {
            own->levels[level].sum = 0; /* above the top band */
        }
        ICTUS_ROLLED
        for (size_t band = 0; band < ICTUS_CHANNEL_FEATURES; band++, level++) {
            uint32_t younger = own->levels[level].sum, total = 1 + younger;
            own->levels[level].sum = 0;
#if ICTUS_OVERLAPS
            for (size_t age = 0; age < ICTUS_EPOCH_HOPS - 1; age++) {
                const uint32_t sum = own->earlier_sums[band][age];
                own->earlier_sums[band][age] = younger;
                younger = sum;
                total += sum;
            }
#endif
            *features++ = ictus_log2_q8(total);
        }
    }
}
