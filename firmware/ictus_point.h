/* A point: standardised features, as a classifier takes them. */
#ifndef ICTUS_POINT_H
#define ICTUS_POINT_H

#include "ictus_config.h"
#include "ictus_fixed.h"

/* Padded with zeros to whole words of vector entries. */
typedef union {
    uint16_t value[ICTUS_POINT_PADDED];
    uint32_t packed[ICTUS_POINT_PADDED / 2];
} ictus_point;

/* Maps each feature's mean - 4 sigma .. mean + 4 sigma onto 0 .. ICTUS_POINT_TOP, and limits it
 * to that. A 16-bit difference times a 16-bit gain always fits 32 bits. */
void ictus_standardise(const int16_t *features, const int16_t *offsets, const uint16_t *gains,
                       unsigned shift, ictus_point *point);

#endif
