/* Offers damaged copies of an image, each in a heap block of its own size, and runs what loads. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "ictus.h"

int32_t ictus_classify(ictus_state *state);
void ictus_update_alarm(ictus_state *state, int32_t score, ictus_decision *decision);
uint32_t ictus_crc_8(uint32_t crc, const volatile void *table, size_t bytes);

#define HEAD_BYTES (120 + 8 * ICTUS_FEATURES + 8 * ICTUS_CHANNELS)

static unsigned char image[1 << 16];
static ictus_state state, before;
static uint32_t seed = 1;

static uint32_t below(uint32_t limit)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % limit;
}

static void run(void)
{
    static ictus_adc_word frames[ICTUS_HOP_FRAMES * ICTUS_ADC_INPUTS];
    ictus_decision decision;

    for (int hop = 0; hop < 8; hop++) {
        const uint32_t size = 4u << below(18);
        for (size_t i = 0; i < sizeof frames / sizeof *frames; i++) {
            frames[i] = (ictus_adc_word)below(size);
        }
        ictus_push_adc(&state, frames, ICTUS_HOP_FRAMES, &decision);
        for (size_t i = 0; i < ICTUS_FEATURES; i++) { /* past the guard and the screen too */
            state.buffer.epoch.features[i] = (int16_t)(below(2) ? 8192 - below(16385) : below(600));
        }
        ictus_update_alarm(&state, ictus_classify(&state), &decision);
    }
}

static bool loads(const unsigned char *bytes, size_t size)
{
    unsigned char *const copy = malloc(size + !size);
    bool is_taken;

    memcpy(copy, bytes, size);
    memcpy(&before, &state, sizeof state);
    is_taken = ictus_load(&state, copy, size) == ICTUS_OK;
    assert(is_taken || memcmp(&before, &state, sizeof state) == 0);
    if (is_taken) {
        run();
        ictus_init(&state);
    }
    free(copy);
    return is_taken;
}

int main(void)
{
    static const uint32_t extremes[] = {0, 1, 31, 32, 255, 4096, 32767, 32768, 65535, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF};
    const size_t size = fread(image, 1, sizeof image, stdin);
    unsigned long taken = 0;

    assert(loads(image, size));
    for (size_t bytes = 0; bytes < size; bytes++) {
        assert(!loads(image, bytes));
    }
    for (size_t bit = 0; bit < 8 * size; bit++) {
        image[bit / 8] ^= 1 << bit % 8;
        assert(!loads(image, size));
        image[bit / 8] ^= 1 << bit % 8;
    }
    for (int round = 0; round < 6000; round++) {
        static unsigned char copy[sizeof image];
        const uint32_t bytes = below(8) ? size : 16 + below(size - 15);

        memcpy(copy, image, size);
        for (uint32_t edits = 1 + below(4); edits > 0; edits--) {
            const uint32_t width = 1u << below(3), value = below(2) ? extremes[below(12)] : seed;
            memcpy(&copy[below((below(2) ? HEAD_BYTES : size) / width) * width], &value, width);
        }
        memcpy(&copy[8], &bytes, 4);
        const uint32_t crc = ictus_crc_8(0, copy, bytes - 4);
        memcpy(&copy[bytes - 4], &crc, 4);
        taken += loads(copy, bytes);
    }
    printf("%lu\n", taken);
}
