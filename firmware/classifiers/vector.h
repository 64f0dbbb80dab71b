/* A stored vector. Entries of up to 4 bits lie two to a byte, the first in the low half. */

typedef union {
#if ICTUS_VECTOR_BITS > 8
    uint16_t entry[ICTUS_POINT_PADDED];
#elif ICTUS_VECTOR_BITS > 4
    uint8_t entry[ICTUS_POINT_PADDED];
    uint32_t packed[ICTUS_POINT_PADDED / 4];
#else
    uint8_t entry[ICTUS_POINT_PADDED / 2];
#endif
} ictus_vector;
