/* The tables of ictus_model.c, which says what each is for. */
#include "base/platform.h"
#ifndef ICTUS_TABLES_H /* both delivered files have this part, and may be compiled as one */
#define ICTUS_TABLES_H

/* Two int16 values: neighbouring samples, or the taps that multiply them. */
#if ICTUS_ARM_DSP
typedef uint32_t ictus_pair;
#define ICTUS_PAIR(older, newer) ((uint32_t)(uint16_t)(older) | (uint32_t)(uint16_t)(newer) << 16)
#else
typedef struct {
    int older, newer; /* plain int is what every processor loads and multiplies fastest */
} ictus_pair;
#define ICTUS_PAIR(older, newer) {older, newer}
#endif

#if ICTUS_GAUSSIAN
/* A stored vector. Entries of up to 4 bits lie two to a byte, the first in the low half. */
#if ICTUS_VECTOR_BITS > 8
typedef uint16_t ictus_entries;
#else
typedef uint8_t ictus_entries;
#endif
typedef union {
#if ICTUS_VECTOR_BITS > 4
    ictus_entries entry[ICTUS_POINT_PADDED];
    uint32_t packed[ICTUS_POINT_PADDED * sizeof(ictus_entries) / 4];
#else
    ictus_entries entry[ICTUS_POINT_PADDED / 2];
#endif
} ictus_vector;

#endif
ICTUS_TABLE_DECLARATIONS

/* What Python computed for the self-test: the CRCs of the tables, the signal and the alarm. */
extern const uint32_t ictus_expected_crcs[3];
uint32_t ictus_tables_crc(void);

#endif
