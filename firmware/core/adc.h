/* What the input stage remembers. */

typedef struct {
    int32_t offset;   /* on the scale of a level */
    uint32_t partial; /* the sum so far of a group that a push cut short */
} ictus_input;

typedef struct {
    ictus_input inputs[ICTUS_CHANNELS];
    bool railed[ICTUS_CHANNELS]; /* since the last decision */
} ictus_adc;
