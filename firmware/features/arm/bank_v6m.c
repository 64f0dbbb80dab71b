/* The filter bank's two loops for the Cortex-M0 and M0+, where compilers run out of registers.
 * Their portable twins, with the same names and bits, are in features/bank.c.
 *
 *   r0-r2   sums               r4, r5  the older and the newer input    ip  the level
 *   r3      the next low tap   r6, r7  scratch                          lr  the low taps
 *
 * The functions are naked, so they have every register whatever the compiler's options.
 */
#include "features/bank.h"
#include "features/arm/thumb.h"

#if ICTUS_ARM_V6M
/* The stack: any samples between levels, the channel's byte offset in a frame (where r0 was
 * pushed), and the other arguments. */
#define BETWEEN(place) "[sp, #4 * " #place "]"
#define OFFSET "[sp, #.Lbetween]"
#define INPUTS "[sp, #.Lbetween + 4]"
#define OUTPUTS "[sp, #.Lbetween + 8]"
#define SUMS "[sp, #.Lbetween + 12]"
#define LOW_TAPS "[sp, #.Lbetween + 36]"
#define HIGH_TAPS "[sp, #.Lbetween + 40]"
#define OLDER "[sp, #.Lbetween + 44]"

#define LOAD(reg, slot) "ldr " #reg ", " slot "\n\t"
#define STORE(reg, slot) "str " #reg ", " slot "\n\t"
/* MULS overwrites a factor, so each product needs its tap afresh, and LDM fetches two. */
#define DOT(sum, taps) \
    OP(ldm taps!, {r6, r7}) \
    OP(muls r6, r4, r6) \
    OP(muls r7, r5, r7) \
    OP(adds sum, r6, r7)

#define DOT_ADD(sum, taps, addend) DOT(r6, taps) OP(adds sum, addend, r6)

/* The ways to fetch a pair into r4 and r5. */
#define FRAMES(older, newer) \
    LOAD(r6, INPUTS) \
    SET(r7, older * .Lframe) \
    OP(ldrsh r4, [r6, r7]) \
    SET(r7, newer * .Lframe) \
    OP(ldrsh r5, [r6, r7])

#define SAMPLES(older, newer) LOAD(r4, BETWEEN(older)) LOAD(r5, BETWEEN(newer))

#define EXCHANGE(place) \
    OP(mov r6, ip) \
    "ldr r7, [r6, #4 * " #place "]\n\t" \
    "strh r4, [r6, #4 * " #place "]\n\t" \
    "strh r5, [r6, #4 * " #place " + 2]\n\t" \
    OP(sxth r4, r7) \
    "asrs r5, r7, #16\n\t"

/* A level that is no band keeps its partial sums in r0-r2 through all its steps. */
#define LOW_PASS_LEVEL(steps) \
    OP(mov r6, ip) \
    OP(ldm r6!, {r0-r2}) \
    steps \
    OP(mov r6, ip) \
    OP(stm r6!, {r0-r2}) \
    OP(mov ip, r6)

#define LOW_PASS(shift, place) \
    OP(mov r3, lr) \
    DOT_ADD(r6, r3, r0) \
    "asrs r6, r6, #" #shift "\n\t" \
    STORE(r6, BETWEEN(place)) \
    DOT_ADD(r0, r3, r1) \
    DOT_ADD(r1, r3, r2) \
    DOT(r2, r3)

/* Both filters, with r2 for the next high tap.
 * Leaves the low-pass output in r0 and the high-pass sum in r1. */
#define BOTH_FILTERS \
    OP(mov r3, lr) \
    LOAD(r2, HIGH_TAPS) \
    DOT(r0, r3) DOT(r1, r2) \
    EXCHANGE(2) DOT_ADD(r0, r3, r0) DOT_ADD(r1, r2, r1) \
    EXCHANGE(1) DOT_ADD(r0, r3, r0) DOT_ADD(r1, r2, r1) \
    EXCHANGE(0) DOT_ADD(r0, r3, r0) DOT_ADD(r1, r2, r1) \
    "asrs r0, r0, #15\n\t"

/* Adds the magnitude of r1 to the channel's sum, `band` (0 or 1) rows on.
 * Leaves the offset in r7. */
#define ACCUMULATE(band) \
    "asrs r2, r1, #31\n\t" \
    OP(eors r1, r2) \
    OP(subs r1, r1, r2) \
    "lsrs r1, r1, #.Lmagnitude_shift\n\t" \
    LOAD(r6, SUMS) \
    ".if " #band "\n\t" SET(r7, 2 * .Lframe) OP(adds r6, r6, r7) ".endif\n\t" \
    LOAD(r7, OFFSET) \
    OP(adds r6, r6, r7) \
    OP(ldr r2, [r6, r7]) \
    OP(adds r2, r2, r1) \
    OP(str r2, [r6, r7])

#define NEXT_LEVEL SET(r6, 12) OP(add ip, r6)

/* `body` leaves the channel's output in r0 and its offset in r7. It is too long for BNE. */
#define FOR_EACH_CHANNEL(samples_between, body) \
    OP(.syntax unified) \
    NUMBER(between, 4 * samples_between) \
    NUMBER(frame, 2 * ICTUS_CHANNELS) \
    NUMBER(magnitude_shift, ICTUS_MAGNITUDE_SHIFT) \
    OP(push {r0-r7, lr}) \
    "sub sp, #.Lbetween\n\t" \
    OP(mov ip, r0) \
    LOAD(r6, LOW_TAPS) \
    OP(mov lr, r6) \
    SET(r7, 0) \
    "1:\n\t" \
    STORE(r7, OFFSET) \
    body \
    LOAD(r6, OUTPUTS) \
    OP(strh r0, [r6, r7]) \
    "adds r7, #2\n\t" \
    SET(r6, .Lframe) \
    OP(cmp r7, r6) \
    OP(beq 2f) \
    OP(b 1b) \
    "2:\n\t" \
    "add sp, #.Lbetween + 16\n\t" \
    OP(pop {r4-r7, pc}) \
    OP(.ltorg)

#define LEVEL_1 \
    LOW_PASS_LEVEL(FRAMES(0, 1) LOW_PASS(16, 0) FRAMES(2, 3) LOW_PASS(16, 1) \
              FRAMES(4, 5) LOW_PASS(16, 2) FRAMES(6, 7) LOW_PASS(16, 3)) \
    LOAD(r6, INPUTS) \
    "adds r6, #2\n\t" \
    STORE(r6, INPUTS)

#if ICTUS_FIRST_LEVEL > 2
#define LEVEL_2 LOW_PASS_LEVEL(SAMPLES(0, 1) LOW_PASS(15, 0) SAMPLES(2, 3) LOW_PASS(15, 1))
#else
#define LEVEL_2 \
    SAMPLES(0, 1) BOTH_FILTERS STORE(r0, BETWEEN(0)) ACCUMULATE(0) \
    SAMPLES(2, 3) BOTH_FILTERS STORE(r0, BETWEEN(1)) ACCUMULATE(0) NEXT_LEVEL
#endif

#if ICTUS_FIRST_LEVEL > 3
#define LEVEL_3 LOW_PASS_LEVEL(SAMPLES(0, 1) LOW_PASS(15, 0)) LOAD(r0, BETWEEN(0)) LOAD(r7, OFFSET)
#elif ICTUS_FIRST_LEVEL == 3
#define LEVEL_3 SAMPLES(0, 1) BOTH_FILTERS ACCUMULATE(0) NEXT_LEVEL
#else
#define LEVEL_3 SAMPLES(0, 1) BOTH_FILTERS ACCUMULATE(1) NEXT_LEVEL
#endif

#if !ICTUS_ALL_SLOW_ARE_BANDS
#define ACCUMULATE_IF_BAND \
    LOAD(r7, OFFSET) LOAD(r6, SUMS) "cmp r6, #0\n\t" OP(beq 3f) ACCUMULATE(0) "3:\n\t"
#else
#define ACCUMULATE_IF_BAND ACCUMULATE(0)
#endif

#define SLOW_LEVEL \
    LOAD(r6, OLDER) \
    OP(ldrsh r4, [r6, r7]) \
    LOAD(r6, INPUTS) \
    OP(ldrsh r5, [r6, r7]) \
    BOTH_FILTERS ACCUMULATE_IF_BAND NEXT_LEVEL

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Woverlength-strings"

static NAKED void
fast_loop(ictus_level *levels, const int16_t *frames, int16_t *outputs, uint32_t *sums,
          const ictus_pair *low_taps, const ictus_pair *high_taps)
{
    __asm__(FOR_EACH_CHANNEL(4, LEVEL_1 LEVEL_2 LEVEL_3));
}

static NAKED void
slow_loop(ictus_level *levels, const int16_t *newer, int16_t *outputs, uint32_t *sums,
          const ictus_pair *low_taps, const ictus_pair *high_taps, const int16_t *older)
{
    __asm__(FOR_EACH_CHANNEL(0, SLOW_LEVEL));
}

#pragma GCC diagnostic pop

/* Out of line, these two take less stack. */
ICTUS_PRIVATE ICTUS_NOINLINE void ictus_run_fast_levels(ictus_level (*levels)[ICTUS_FAST_LEVELS],
                                                        const int16_t *frames, int16_t *outputs,
                                                        ictus_band_sums *sums)
{
    fast_loop(levels[0], frames, outputs, sums[0], ictus_low_taps, ictus_high_taps);
}

ICTUS_PRIVATE ICTUS_NOINLINE void ictus_run_slow_level(ictus_bank *bank, int slow,
                                                       const int16_t *newer, int16_t *outputs)
{
    slow_loop(bank->slow[slow], newer, outputs, ictus_slow_sums(bank, slow), ictus_low_taps,
              ictus_high_taps, bank->waiting[slow]);
}
#endif
