/* Private parts of the library that the serial check shares with it, to save flash. */
#ifndef CHECKSUMS_INCLUDED
#define CHECKSUMS_INCLUDED

#include "../ictus.h"

/* CRC-32 as in zlib. Any bytes followed by their own CRC give ICTUS_INTACT_CRC. */
#define ICTUS_INTACT_CRC UINT32_C(0x2144DF1C)
uint32_t ictus_crc(uint32_t crc, uint32_t value, unsigned bytes);
uint32_t ictus_crc_8(uint32_t crc, const volatile void *table, size_t bytes);
uint32_t ictus_crc_16(uint32_t crc, const volatile void *table, size_t bytes);
uint32_t ictus_tables_crc(void);

#define ICTUS_IMAGE_MAGIC UINT32_C(0x4D544349)
typedef struct {
    uint32_t magic, version, bytes, fit, kernel_fit, model_id;
} ictus_image; /* how one begins */
extern const uint32_t ictus_built_in[];

#endif
