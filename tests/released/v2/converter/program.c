/* Uses every C name of the second release. Reads a converter's words, and prints the constants
 * and each decision. With -DLOADABLE, an argument names an image to load first. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "ictus.h"

#define SHOW(name) printf("%s %lld\n", #name, (long long)(name))

static ictus_state state;

static void show_constants(void)
{
    SHOW(ICTUS_MODEL_ID);
    SHOW(ICTUS_CHANNELS);
    SHOW(ICTUS_SAMPLE_RATE_MILLIHZ);
    SHOW(ICTUS_NANOVOLTS_PER_COUNT);
    SHOW(ICTUS_BLOCK_FRAMES);
    SHOW(ICTUS_ADC_INPUTS);
    SHOW(ICTUS_ADC_BITS);
    SHOW(ICTUS_ADC_ZERO);
    SHOW(ICTUS_ADC_LOWEST);
    SHOW(ICTUS_ADC_HIGHEST);
    SHOW(ICTUS_HOP_FRAMES);
    SHOW(ICTUS_EPOCH_HOPS);
    SHOW(ICTUS_CHANNEL_FEATURES);
    SHOW(ICTUS_FEATURES);
    SHOW(ICTUS_SCORE_ONE);
    SHOW(ICTUS_THRESHOLD);
    SHOW(ICTUS_RUN_DECISIONS);
    SHOW(ICTUS_MIN_HOLD_DECISIONS);
    SHOW(ICTUS_HOLD_DECISIONS);
    SHOW(ICTUS_EVIDENCE_ENOUGH);
    SHOW(ICTUS_EVIDENCE_RISE);
    SHOW(ICTUS_EVIDENCE_FALL);
    SHOW(ICTUS_REFRACTORY_FRAMES);
    SHOW(ICTUS_TRIGGERS_PER_ALARM);
    SHOW(ICTUS_TRIGGERS_PER_DAY);
    SHOW(sizeof(ictus_adc_word));
    printf("ICTUS_CHANNEL_NAMES %s\n", ICTUS_CHANNEL_NAMES);
    assert(strlen(ICTUS_VERSION) > 0 && sizeof state <= ICTUS_STATE_BYTES);
}

#ifdef LOADABLE
static uint32_t image[4096];

static ictus_status load_damaged(size_t bytes, size_t at)
{
    ictus_status status;
    ((uint8_t *)image)[at] ^= 0x80;
    status = ictus_load(&state, image, bytes);
    ((uint8_t *)image)[at] ^= 0x80;
    return status;
}

static void load(const char *path)
{
    FILE *const file = fopen(path, "rb");
    const size_t bytes = fread(image, 1, sizeof image, file);
    ictus_model_info running;

    fclose(file);
    assert(ICTUS_OK == 0 && ICTUS_MISALIGNED == 1 && ICTUS_WRONG_LENGTH == 2);
    assert(ICTUS_NOT_AN_IMAGE == 3 && ICTUS_WRONG_VERSION == 4 && ICTUS_WRONG_CHECKSUM == 5);
    assert(ICTUS_WRONG_SHAPE == 6 && ICTUS_OUT_OF_BOUNDS == 7 && ICTUS_MAX_VECTORS >= 4096);
    assert(ictus_load(&state, (uint8_t *)image + 1, bytes) == ICTUS_MISALIGNED);
    assert(ictus_load(&state, image, bytes - 4) == ICTUS_WRONG_LENGTH);
    assert(load_damaged(bytes, 0) == ICTUS_NOT_AN_IMAGE);
    assert(load_damaged(bytes, 4) == ICTUS_WRONG_VERSION);
    assert(load_damaged(bytes, bytes / 2) == ICTUS_WRONG_CHECKSUM);
    running = ictus_running_model(&state);
    assert(running.id == ICTUS_MODEL_ID && running.threshold == ICTUS_THRESHOLD);
    assert(running.score_one == ICTUS_SCORE_ONE);

    assert(ictus_load(&state, image, bytes) == ICTUS_OK);
    running = ictus_running_model(&state);
    SHOW(running.id);
    SHOW(running.threshold);
    SHOW(running.score_one);
}
#endif

static void show_decision(long frame, const ictus_decision *decision)
{
    const int16_t *const features = ictus_features(&state);
    long weighted = 0;
    unsigned faulty = 0;

    for (long i = 0; i < ICTUS_FEATURES; i++) {
        weighted += (i + 1) * features[i];
    }
    for (size_t channel = 0; channel < ICTUS_CHANNELS; channel++) {
        faulty += ictus_is_faulty(decision, channel);
    }
    assert(faulty == decision->faulty_channels);
    printf("%ld %ld %ld %d %d %d", frame, (long)decision->score, weighted, decision->faults[0],
           decision->alarm, decision->onset);
    /* These two are pinned only until the first blank, which comes before any fault. */
    if (frame < 16500) {
        printf(" %d %d", decision->monitoring, decision->trigger);
    }
    printf("\n");
}

int main(int count, char **arguments)
{
    const int16_t counts[ICTUS_CHANNELS] = {0};
    ictus_adc_word words[ICTUS_ADC_INPUTS];
    ictus_decision decision;

    show_constants();
    assert(ictus_self_test() && ictus_self_test_in(&state));
    assert(ictus_push(&state, counts, 1, &decision) == 1 && !decision.ready);
    ictus_init(&state);
#ifdef LOADABLE
    if (count > 1) {
        load(arguments[1]);
    }
#endif
    for (long frame = 0; fread(words, sizeof words, 1, stdin) == 1; frame++) {
        switch (frame) {
        case 16500: ictus_blank(&state, 16); break;
        case 19500: ictus_blank(&state, 300); break;
        case 20500: ictus_resume(&state); break;
        case 21500: ictus_set_threshold(&state, -1000000000); break;
        }
        assert(ictus_push_adc(&state, words, 1, &decision) == 1);
        if (decision.ready) {
            show_decision(frame, &decision);
        }
    }
    return 0;
}
