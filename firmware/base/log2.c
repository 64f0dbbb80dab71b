#include "base/log2.h"
#include "base/fixed.h"

/* Shifts *x left by `bits` if that loses nothing, and returns how far it moved. */
ICTUS_INLINE unsigned shift_up(uint32_t *x, unsigned bits)
{
    uint32_t lost = *x >> (32 - bits);

    ICTUS_OPAQUE(lost);
    if (lost != 0) {
        return 0;
    }
    *x <<= bits;
    ICTUS_OPAQUE(*x);
    return bits;
}

/* With x = 2^e * (1 + f), log2(1 + f) is taken as f + (89/256) * f * (1 - f).
 * f is Q12, so the product is at most 2^22 * 89 < 2^29. */
ICTUS_PRIVATE int16_t ictus_log2_q8(uint32_t x)
{
    uint32_t exponent = 31, fraction_q12, correction_q12;

    ICTUS_ASSERT(x >= 1u);
#if ICTUS_ARM_DSP
    exponent -= (uint32_t)__builtin_clz(x);
    x <<= 31 - exponent;
#else
    exponent -= shift_up(&x, 16);
    exponent -= shift_up(&x, 8);
    exponent -= shift_up(&x, 4);
    exponent -= shift_up(&x, 2);
    exponent -= shift_up(&x, 1);
#endif
    fraction_q12 = (x >> 19) - 4096;
    correction_q12 = (fraction_q12 * (4096 - fraction_q12) * 89) >> 20;
    return (int16_t)(exponent * 256 + ((fraction_q12 + correction_q12 + 8) >> 4));
}
