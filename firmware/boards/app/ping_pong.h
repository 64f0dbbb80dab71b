/* The ping-pong buffer: an interrupt fills one half while the detector reads the other. */
#ifndef PING_PONG_INCLUDED
#define PING_PONG_INCLUDED

#include "port.h"

/* The detector has the time of one half to deal with the other, a decision included. */
#ifdef INBOX_HALF_FRAMES /* its earlier name */
#define PING_PONG_HALF_FRAMES INBOX_HALF_FRAMES
#elif !defined(PING_PONG_HALF_FRAMES)
#define PING_PONG_HALF_FRAMES (4 * ICTUS_BLOCK_FRAMES)
#endif

typedef struct {
    app_word samples[PING_PONG_HALF_FRAMES * APP_FRAME_WORDS];
    bool follows_gap;
} ping_pong_half;

/* For the interrupt. A frame that finds both halves full is lost. */
void ping_pong_put(const app_word *frame);
void ping_pong_note_gap(void);

/* For the main loop: the oldest full half, or NULL. It is safe to read until it is released. */
const ping_pong_half *ping_pong_peek(void);
void ping_pong_release(void);

/* Call this with interrupts masked. */
void ping_pong_clear(void);

/* Gaps since power-on, however many frames each lost. It stops at UINT32_MAX. */
uint32_t ping_pong_overruns(void);

#endif
