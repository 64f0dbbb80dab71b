/* The head of a model image, which is little-endian. After it come the vectors, their coefficients,
 * the table of 2^-x, a description for tools, the description's place, and a CRC-32 of all that. */

#if defined(__GNUC__)
#define ICTUS_OVER_BYTES __attribute__((may_alias))
#else
#define ICTUS_OVER_BYTES
#endif

#if ICTUS_GUARDED
typedef uint16_t ictus_limit;
#else
typedef int16_t ictus_limit;
#endif

typedef struct ICTUS_OVER_BYTES {
    uint32_t magic, version, bytes, fit, kernel_fit, model_id;
    int32_t score_one, threshold, linear_bias, bias;
    uint32_t run, min_hold, hold, enough, rise, fall;
    uint32_t level_step_q10, calm, longest_hold;
    uint32_t refractory_frames, per_alarm, per_day, per_slot;
    uint32_t gain_shift, point_top, vectors, term_shift, distance_shift, rate_q28, reach;
    int16_t weights[ICTUS_POINT_PADDED];
    int16_t offsets[ICTUS_FEATURES];
    uint16_t gains[ICTUS_FEATURES];
    int16_t usual[ICTUS_POINT_PADDED];
    ictus_limit low_limits[ICTUS_CHANNELS], high_limits[ICTUS_CHANNELS];
    uint16_t wiring[2 * ICTUS_CHANNELS];
} ictus_image;
