/* The detector as an engineer would assemble it from CMSIS-DSP. cmsis_dsp.py writes model.h. */
#include "dsp/filtering_functions.h"
#include "dsp/svm_functions.h"
#include "model.h"

#define TAPS 8
#define BANDS (LAST_LEVEL - FIRST_LEVEL + 1)
#define FEATURES (CHANNELS * BANDS)

typedef struct {
    uint32_t pairs[TAPS / 2];
} history;

/* All filters share one state buffer and keep only their history, which saves most of the RAM. */
static union {
    history head;
    q15_t samples[TAPS + BLOCK_FRAMES];
} work;
static history histories[CHANNELS][LAST_LEVEL];
static uint32_t sums[CHANNELS][BANDS];
static float32_t point[FEATURES];
static uint16_t blocks, contrary;
static uint8_t is_alarm;

static const arm_fir_decimate_instance_q15 low_pass = {2, TAPS, low_taps, work.samples};
static const arm_fir_decimate_instance_q15 high_pass = {2, TAPS, high_taps, work.samples};
static const int32_t classes[] = {0, 1};

void peer_filter(const q15_t *frames)
{
    q15_t signal[BLOCK_FRAMES], detail[BLOCK_FRAMES >> FIRST_LEVEL];

    for (int channel = 0; channel < CHANNELS; channel++) {
        for (int frame = 0; frame < BLOCK_FRAMES; frame++) {
            signal[frame] = frames[frame * CHANNELS + channel];
        }
        for (int level = 1, length = BLOCK_FRAMES; level <= LAST_LEVEL; level++, length /= 2) {
            history *const past = &histories[channel][level - 1];

            if (level >= FIRST_LEVEL) {
                work.head = *past;
                arm_fir_decimate_fast_q15(&high_pass, signal, detail, length);
                for (int k = 0; k < length / 2; k++) {
                    sums[channel][level - FIRST_LEVEL] += __builtin_abs(detail[k]);
                }
            }
            if (level < LAST_LEVEL) {
                /* In place: the decimator copies its input before it overwrites it. */
                work.head = *past;
                arm_fir_decimate_fast_q15(&low_pass, signal, signal, length);
            }
            *past = work.head;
        }
    }
}

static void standardise(void)
{
    for (int k = 0; k < FEATURES; k++) {
        uint32_t *const sum = &sums[k / BANDS][k % BANDS];
        const float32_t sigmas = logf(1 + 4 * *sum) * gains[k] + offsets[k]; /* quarter counts */

        point[k] = sigmas > LIMIT_SIGMAS ? LIMIT_SIGMAS
                 : sigmas < -LIMIT_SIGMAS ? -LIMIT_SIGMAS : sigmas;
        *sum = 0;
    }
}

int32_t peer_classify(void)
{
    int32_t is_seizure;
#ifdef GAMMA
    static const arm_svm_rbf_instance_f32 svm = {
        VECTORS, FEATURES, INTERCEPT, coefficients, vectors, classes, GAMMA};

    arm_svm_rbf_predict_f32(&svm, point, &is_seizure);
#else
    static const arm_svm_linear_instance_f32 svm = {
        VECTORS, FEATURES, INTERCEPT, coefficients, vectors, classes};

    arm_svm_linear_predict_f32(&svm, point, &is_seizure);
#endif
    return is_seizure;
}

/* Takes one block. Returns 0, or bit 0 for a decision, bit 1 for seizure and bit 2 for alarm. */
uint32_t peer_push(const q15_t *frames)
{
    peer_filter(frames);
    if (++blocks < EPOCH_BLOCKS) {
        return 0;
    }
    blocks = 0;
    standardise();

    const int32_t is_seizure = peer_classify();

    contrary = is_seizure == is_alarm ? 0 : contrary + 1;
    if (contrary >= (is_alarm ? HOLD : RUN)) {
        is_alarm = is_seizure;
        contrary = 0;
    }
    return 1 | is_seizure << 1 | is_alarm << 2;
}
