/* A point: standardised features, as a classifier takes them. */

/* Padded with zeros to whole words of vector entries. Arm's DSP instructions want 16 bits each. */
#if ICTUS_POINT_BITS > 8 || defined(__ARM_FEATURE_SIMD32)
typedef uint16_t ictus_coordinate;
#else
typedef uint8_t ictus_coordinate;
#endif

typedef union {
    ictus_coordinate value[ICTUS_POINT_PADDED];
    uint32_t packed[ICTUS_POINT_PADDED * sizeof(ictus_coordinate) / 4];
} ictus_point;
