/* Checksums. */
#pragma once
#include "base/tables.h"

/* The CRC-32 of any bytes followed by their own CRC-32. */
#define ICTUS_INTACT_CRC UINT32_C(0x2144DF1C)

/* CRC-32, as in zlib, carried on over the low `bytes` of a value, least significant first. */
uint32_t ictus_crc(uint32_t crc, uint32_t value, unsigned bytes);

/* The same over a table, by value, so that byte order does not matter. The tables are read as
 * volatile, or an optimiser could check its own copy of them in place of the flash. */
uint32_t ictus_crc_8(uint32_t crc, const volatile void *table, size_t bytes);
uint32_t ictus_crc_16(uint32_t crc, const volatile void *table, size_t bytes);
#if ICTUS_WORD_TABLES
uint32_t ictus_crc_32(uint32_t crc, const volatile void *table, size_t bytes);
#endif
#if ICTUS_PAIR_TABLES
uint32_t ictus_crc_pairs(uint32_t crc, const volatile ictus_pair *table, size_t bytes);
#endif
