/* Offers damaged copies of saved bytes, each in a heap block of its own size, to a running state. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "ictus.h"

uint32_t ictus_crc_8(uint32_t crc, const volatile void *table, size_t bytes);

static uint8_t saved[ICTUS_SAVED_BYTES];
static ictus_state state, before;
static uint32_t seed = 1;

static uint32_t below(uint32_t limit)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % limit;
}

static void run(int hops)
{
    static int16_t frames[ICTUS_HOP_FRAMES * ICTUS_CHANNELS];
    ictus_decision decision;

    while (hops-- > 0) {
        for (size_t i = 0; i < sizeof frames / sizeof *frames; i++) {
            frames[i] = (int16_t)below(400);
        }
        ictus_push(&state, frames, ICTUS_HOP_FRAMES, &decision);
    }
}

static bool restores(const uint8_t *bytes, size_t size)
{
    uint8_t *const copy = malloc(size + !size);

    memcpy(copy, bytes, size);
    memcpy(&before, &state, sizeof state);
    const ictus_status status = ictus_restore(&state, copy, size, below(2) ? seed : below(99));
    const bool is_taken = status == ICTUS_OK || status == ICTUS_OTHER_MODEL;

    assert(is_taken || memcmp(&before, &state, sizeof state) == 0);
    free(copy);
    return is_taken;
}

int main(void)
{
    static const uint16_t extremes[] = {0, 1, 0x7FFF, 0x8000, 0xFFFF};
    unsigned long taken = 0;

    assert(fread(saved, 1, sizeof saved, stdin) == sizeof saved);
    run(5);
    for (size_t bytes = 0; bytes < sizeof saved; bytes++) {
        assert(!restores(saved, bytes));
    }
    for (size_t bit = 0; bit < 8 * sizeof saved; bit++) {
        saved[bit / 8] ^= 1 << bit % 8;
        assert(!restores(saved, sizeof saved));
        saved[bit / 8] ^= 1 << bit % 8;
    }
    assert(restores(saved, sizeof saved) && memcmp(&before, &state, sizeof state) != 0);
    for (int round = 0; round < 2000; round++) { /* with the checksum made right */
        uint8_t copy[sizeof saved];

        memcpy(copy, saved, sizeof saved);
        for (uint32_t edits = 1 + below(3); edits > 0; edits--) {
            const uint16_t value = below(2) ? extremes[below(5)] : (uint16_t)below(65536);
            memcpy(&copy[2 * below(sizeof saved / 2)], &value, 2);
        }
        const uint32_t crc = ictus_crc_8(0, copy, sizeof saved - 4);
        memcpy(&copy[sizeof saved - 4], &crc, 4);
        if (restores(copy, sizeof saved)) {
            taken++;
            run(4);
            ictus_init(&state);
        }
    }
    printf("%lu\n", taken);
}
