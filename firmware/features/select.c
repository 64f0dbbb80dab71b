#include "features/select.h"

/* Hoare's selection. */
ICTUS_PRIVATE ICTUS_NOINLINE uint16_t ictus_select(uint16_t *values, int count, int wanted)
{
    int first = 0, last = count - 1;

    ICTUS_ASSERT(wanted >= 0 && wanted < count);
    while (first < last) {
        const unsigned pivot = values[wanted];
        int up = first, down = last;

        do {
            while (values[up] < pivot) {
                up++;
            }
            while (values[down] > pivot) {
                down--;
            }
            if (up <= down) {
                const uint16_t moved = values[up];

                values[up++] = values[down];
                values[down--] = moved;
            }
        } while (up <= down);
        if (down < wanted) {
            first = up;
        }
        if (wanted < up) {
            last = down;
        }
    }
    return values[wanted];
}
