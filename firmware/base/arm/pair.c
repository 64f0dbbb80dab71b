#include "base/pair.h"

#if ICTUS_ARM_DSP
ICTUS_PRIVATE_INLINE ictus_pair ictus_pair_of(int older, int newer)
{
    ictus_pair pair;
    __asm__("pkhbt %0, %1, %2, lsl #16" : "=r"(pair) : "r"(older), "r"(newer));
    return pair;
}

ICTUS_PRIVATE_INLINE ictus_pair ictus_pair_of_q16(int32_t older, int32_t newer)
{
    ictus_pair pair;
    __asm__("pkhtb %0, %2, %1, asr #16" : "=r"(pair) : "r"(older), "r"(newer));
    return pair;
}

ICTUS_PRIVATE_INLINE ictus_pair ictus_pair_of_q15(int32_t older, int32_t newer)
{
    ictus_pair pair;
    __asm__("pkhtb %0, %2, %1, asr #15" : "=r"(pair) : "r"(older), "r"((uint32_t)newer << 1));
    return pair;
}

ICTUS_PRIVATE_INLINE int32_t ictus_dot(ictus_pair x, ictus_pair y)
{
    int32_t result;
    __asm__("smuad %0, %1, %2" : "=r"(result) : "r"(x), "r"(y));
    return result;
}

ICTUS_PRIVATE_INLINE int32_t ictus_dot_add(ictus_pair x, ictus_pair y, int32_t sum)
{
    int32_t result;
    __asm__("smlad %0, %1, %2, %3" : "=r"(result) : "r"(x), "r"(y), "r"(sum));
    return result;
}
#endif
