/* The state of the guard, which notices a flat, railed or disconnected channel. */
#ifndef ICTUS_GUARD_H
#define ICTUS_GUARD_H

#include "ictus_config.h"
#include "ictus_fixed.h"

/* What the probes of this hop have seen. Extremes count from the far rail, so both start at 0. */
typedef struct {
    uint16_t highest, lowest, roughness;
} ictus_vitals;

typedef struct {
    ictus_vitals vitals[ICTUS_CHANNELS];
    uint8_t distrust[ICTUS_CHANNELS]; /* decisions for which the channel still counts as faulty */
} ictus_guard;

/* About 16 blocks of a hop are probed. Steps of the golden ratio space them unevenly, so that no
 * steady rhythm is always met at the same phase. */
ICTUS_INLINE bool ictus_is_probed(uint32_t block)
{
#if ICTUS_PROBE_CUT < 0xFFFFu
    return (((block + 1) * UINT32_C(40503)) & 0xFFFFu) <= ICTUS_PROBE_CUT;
#else
    (void)block; /* a hop this short has no block to spare */
    return true;
#endif
}

#endif
