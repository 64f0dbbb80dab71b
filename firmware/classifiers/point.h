/* A point: standardised features, as a classifier takes them. */

/* Padded with zeros to whole words of vector entries. */
typedef union {
    uint16_t value[ICTUS_POINT_PADDED];
    uint32_t packed[ICTUS_POINT_PADDED / 2];
} ictus_point;
