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

/* CRC-32, as in zlib, carried on over the low `bytes` of a value, least significant first. */
uint32_t ictus_crc(uint32_t crc, uint32_t value, unsigned bytes);

/* The same over a table, by value, so that byte order does not matter. The tables are read as
 * volatile, or an optimiser could check its own copy of them in place of the flash. */
uint32_t ictus_crc_8(uint32_t crc, const volatile void *table, size_t bytes);
uint32_t ictus_crc_16(uint32_t crc, const volatile void *table, size_t bytes);
#if ICTUS_WORD_TABLES
uint32_t ictus_crc_32(uint32_t crc, const volatile void *table, size_t bytes);
#endif
#if ICTUS_PAIR_TABLES
uint32_t ictus_crc_pairs(uint32_t crc, const volatile ictus_pair *table, size_t bytes);
#endif

uint32_t ictus_tables_crc(void);
