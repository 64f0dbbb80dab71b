/* The double buffer: an interrupt fills one half while the detector reads the other. */
#ifndef INBOX_INCLUDED
#define INBOX_INCLUDED

#include "port.h"

/* The detector has the time of one half to deal with the other, a decision included. */
#ifndef INBOX_HALF_FRAMES
#define INBOX_HALF_FRAMES (4 * ICTUS_BLOCK_FRAMES)
#endif

typedef struct {
    app_word samples[INBOX_HALF_FRAMES * APP_FRAME_WORDS];
    bool follows_gap;
} inbox_half;

/* For the interrupt. A frame that finds both halves full is lost. */
void inbox_put(const app_word *frame);
void inbox_note_gap(void);

/* For the main loop: the oldest full half, or NULL. It is safe to read until it is released. */
const inbox_half *inbox_peek(void);
void inbox_release(void);

/* Call this with interrupts masked. */
void inbox_clear(void);

/* Gaps since power-on, however many frames each lost. It stops at UINT32_MAX. */
uint32_t inbox_overruns(void);

#endif
