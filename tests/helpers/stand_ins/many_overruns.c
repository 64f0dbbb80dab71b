/* Prints the overrun count after each of four gaps, starting just below its top. */
#include <stdio.h>

#include "app/inbox.c"

int main(void)
{
    static const int16_t frame[ICTUS_CHANNELS];

    overruns = UINT32_MAX - 2;
    for (int gap = 0; gap < 4; gap++) {
        for (int i = 0; i < 3 * INBOX_HALF_FRAMES; i++) {
            inbox_put(frame);
        }
        printf("%lu\n", (unsigned long)inbox_overruns());
        inbox_release();
        inbox_release();
    }
    return 0;
}
