/* The decimated bank's two loops for the Cortex-M0 and M0+, where compilers run out of registers.
 * They are naked, so they have every register whatever the compiler's options. MULS overwrites a
 * factor, so each product needs its tap afresh, and LDM fetches two. */
#include "features/decimated_bank.h"
#include "features/arm/thumb.h"

#if ICTUS_ARM_V6M
/* One input times its low-pass and high-pass taps. r0 is the level and r2 the next taps. Inputs
 * are offset by 2^15, which the high-pass removes and the low-pass hands on. */
#define PRODUCTS(place, low, high) \
    "ldrh r3, [r0, #4 + 2 * " #place "]\n\t" \
    OP(ldm r2!, {low, high}) \
    OP(muls low, r3, low) \
    OP(muls high, r3, high)
#define ADD_PRODUCTS(place) PRODUCTS(place, r6, r7) OP(adds r4, r4, r6) OP(adds r5, r5, r7)

/* Runs `body` with r0 in each channel in turn. Channels lie r3 bytes apart, and r2 has the taps. */
#define FOR_EACH_CHANNEL(body) \
    OP(.syntax unified) \
    NUMBER(channels, ICTUS_CHANNELS) \
    NUMBER(magnitude_shift, ICTUS_MAGNITUDE_SHIFT) \
    OP(push {r4-r7, lr}) \
    OP(mov ip, r2) \
    OP(mov r4, r8) \
    OP(push {r4}) \
    OP(mov r8, r3) \
    SET(r4, .Lchannels) \
    OP(muls r4, r3, r4) \
    OP(adds r4, r4, r0) \
    OP(mov lr, r4) \
    "1:\n\t" \
    body \
    OP(add r0, r8) \
    OP(cmp r0, lr) \
    OP(bne 1b) \
    OP(pop {r4}) \
    OP(mov r8, r4) \
    OP(pop {r4-r7, pc}) \
    OP(.ltorg)

#define BOTH_FILTERS \
    OP(mov r2, ip) \
    PRODUCTS(0, r4, r5) ADD_PRODUCTS(1) ADD_PRODUCTS(2) ADD_PRODUCTS(3) \
    ADD_PRODUCTS(4) ADD_PRODUCTS(5) ADD_PRODUCTS(6) ADD_PRODUCTS(7) \
    OP(bpl 2f) \
    "rsbs r5, r5, #0\n\t" \
    "2:\n\t" \
    "lsrs r5, r5, #.Lmagnitude_shift\n\t" \
    OP(ldr r3, [r0]) \
    OP(adds r3, r3, r5) \
    OP(str r3, [r0]) \
    "lsrs r4, r4, #15\n\t" \
    OP(strh r4, [r0, r1])

/* The mean of two frames of the channel at r1. r7 is one frame further on. */
#define MEAN(reg, frame) \
    SET(r6, 2 * frame * .Lchannels) \
    OP(ldrsh reg, [r1, r6]) \
    OP(ldrsh r6, [r7, r6]) \
    OP(adds reg, reg, r6) \
    "asrs " #reg ", " #reg ", #1\n\t"

/* As ictus_low_pass, for the means u and v from `frame` on. The taps are a, b, c, c, b, a, so four
 * products do: a (u + v), c (u + v), (b - a) u and (b - a) v. The result's place is on the stack. */
#define LOW_PASS(frame, output) \
    SET(r7, 2 * .Lchannels) \
    OP(adds r7, r7, r1) \
    MEAN(r4, frame) MEAN(r5, (frame + 2)) \
    OP(mov r2, ip) \
    OP(ldm r2, {r2, r6, r7}) \
    OP(subs r2, r2, r6) \
    OP(adds r3, r4, r5) \
    OP(muls r6, r3, r6) \
    OP(muls r7, r3, r7) \
    OP(muls r4, r2, r4) \
    OP(muls r5, r2, r5) \
    OP(adds r4, r4, r6) \
    OP(adds r5, r5, r6) \
    OP(ldr r2, [r0]) \
    "ldr r3, [r0, #4]\n\t" \
    OP(adds r4, r4, r2) \
    OP(adds r7, r7, r3) \
    OP(str r7, [r0]) \
    "str r5, [r0, #4]\n\t" \
    "lsrs r4, r4, #16\n\t" \
    "ldr r6, =0x8000\n\t" \
    OP(eors r4, r6) \
    "ldr r6, [sp, #24 + 4 * " #output "]\n\t" \
    OP(strh r4, [r0, r6])
#define DECIMATE LOW_PASS(0, 0) LOW_PASS(4, 1) "adds r1, #2\n\t"

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Woverlength-strings"

static NAKED void wavelet_loop(ictus_level *level, size_t onward, const ictus_pair *taps,
                               size_t apart)
{
    __asm__(FOR_EACH_CHANNEL(BOTH_FILTERS));
}

#if ICTUS_MEAN_BITS == 1
static NAKED void decimate_loop(ictus_channel *channel, const int16_t *x, const ictus_pair *taps,
                                size_t apart, size_t first_to, size_t second_to)
{
    __asm__(FOR_EACH_CHANNEL(DECIMATE));
}

ICTUS_PRIVATE_INLINE void ictus_decimate(ictus_front *front, const int16_t *frames, size_t slot)
{
    const size_t to = offsetof(ictus_channel, levels[0].inputs) + slot * sizeof(int16_t);

    decimate_loop(front->channels, frames, ictus_decimator_taps, sizeof(ictus_channel), to, to + 2);
}
#endif

#pragma GCC diagnostic pop

ICTUS_PRIVATE_INLINE void ictus_wavelet_step(ictus_level *level, size_t slot, size_t onward)
{
    wavelet_loop(level, onward, ICTUS_ROTATED_TAPS(slot), sizeof(ictus_channel));
}
#endif
