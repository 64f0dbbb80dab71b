/* Prints the overrun count after each of four gaps, starting just below its top. */
#include <stdio.h>

#include "app/ping_pong.c"

int main(void)
{
    static const int16_t frame[ICTUS_CHANNELS];

    overruns = UINT32_MAX - 2;
    for (int gap = 0; gap < 4; gap++) {
        for (int i = 0; i < 3 * PING_PONG_HALF_FRAMES; i++) {
            ping_pong_put(frame);
        }
        printf("%lu\n", (unsigned long)ping_pong_overruns());
        ping_pong_release();
        ping_pong_release();
    }
    return 0;
}
