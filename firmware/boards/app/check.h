/* The board's side of `ictus verify --port`. */
#ifndef CHECK_INCLUDED
#define CHECK_INCLUDED

#include "../ictus.h"

bool check_has_request(void);

/* Call this once the request's frames have left the inbox. */
void check_answer(void);

/* Keeps a decision for the next answer. */
void check_note_decision(uint32_t frames, const ictus_decision *decision, const int16_t *features);

#endif
