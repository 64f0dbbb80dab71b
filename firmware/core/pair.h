/* Two int16 values: neighbouring samples, or the taps that multiply them. */

#if ICTUS_ARM_DSP
typedef uint32_t ictus_pair;
#define ICTUS_PAIR(older, newer) ((uint32_t)(uint16_t)(older) | (uint32_t)(uint16_t)(newer) << 16)
#else
/* Plain int is the width that every processor loads and multiplies fastest. */
typedef struct {
    int older, newer;
} ictus_pair;
#define ICTUS_PAIR(older, newer) {older, newer}
#endif
