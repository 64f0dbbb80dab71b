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
