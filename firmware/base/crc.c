#include "base/crc.h"

/* Bit by bit: it is seldom needed, and a table would take 1 KB. */
uint32_t ictus_crc(uint32_t crc, uint32_t value, unsigned bytes)
{
    ICTUS_ASSERT(bytes <= 4u);
    crc = ~crc;
    for (unsigned bit = 0; bit < 8 * bytes; bit++, value >>= 1) {
        crc = (crc >> 1) ^ ((crc ^ value) & 1 ? 0xEDB88320u : 0u);
    }
    return ~crc;
}

uint32_t ictus_crc_8(uint32_t crc, const volatile void *table, size_t bytes)
{
    const volatile uint8_t *entry = (const volatile uint8_t *)table;

    for (; bytes > 0; bytes--) {
        crc = ictus_crc(crc, *entry++, 1);
    }
    return crc;
}

uint32_t ictus_crc_16(uint32_t crc, const volatile void *table, size_t bytes)
{
    const volatile uint16_t *entry = (const volatile uint16_t *)table;

    ICTUS_ASSERT(bytes % sizeof *entry == 0u);
    for (; bytes > 0; bytes -= sizeof *entry) {
        crc = ictus_crc(crc, *entry++, 2);
    }
    return crc;
}

#if ICTUS_WORD_TABLES
uint32_t ictus_crc_32(uint32_t crc, const volatile void *table, size_t bytes)
{
    const volatile uint32_t *entry = (const volatile uint32_t *)table;

    ICTUS_ASSERT(bytes % sizeof *entry == 0u);
    for (; bytes > 0; bytes -= sizeof *entry) {
        crc = ictus_crc(crc, *entry++, 4);
    }
    return crc;
}

#endif
#if ICTUS_PAIR_TABLES
uint32_t ictus_crc_pairs(uint32_t crc, const volatile ictus_pair *table, size_t bytes)
{
    for (; bytes > 0; bytes -= sizeof *table, table++) {
#if ICTUS_ARM_DSP
        crc = ictus_crc(crc, *table, 4);
#else
        crc = ictus_crc(crc, (uint16_t)table->older, 2);
        crc = ictus_crc(crc, (uint16_t)table->newer, 2);
#endif
    }
    return crc;
}

#endif
