/* What the self-test shares with the answers that were generated for it. */

#define ICTUS_SCRIPT_STEPS 8

typedef struct {
    uint32_t tables_crc, signal_crc, script_crc;
    uint32_t frames;
    uint32_t script[ICTUS_SCRIPT_STEPS]; /* so many positives, then negatives, and so on */
    int32_t scores[2];                   /* of those positives and negatives */
    int32_t gain_q15; /* puts the signal at the level of the model's training data */
    unsigned finest_octave;
} ictus_test_answers;

extern const ictus_test_answers ictus_answers;

uint32_t ictus_tables_crc(void);
