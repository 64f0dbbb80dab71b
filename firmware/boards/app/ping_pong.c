#include "ping_pong.h"

#include "inbox.h"
#if INBOX_HALF_FRAMES != PING_PONG_HALF_FRAMES
#error "Your inbox.h sets another size. Set it in ping_pong.h, delete inbox.h, and generate again."
#endif

/* Keeps the compiler from moving a half's contents past the flag that hands it over. */
#define BARRIER() __asm__ volatile("" ::: "memory")

static ping_pong_half halves[2];
static volatile bool is_full[2];
static volatile uint32_t overruns;
static unsigned reading;
static unsigned filling;
static size_t filled_frames;
static bool is_in_gap;

void ping_pong_note_gap(void)
{
    if (!is_in_gap && overruns < UINT32_MAX) {
        overruns++;
    }
    is_in_gap = true;
    filled_frames = 0; /* so that a gap never lies inside a half */
}

void ping_pong_put(const app_word *frame)
{
    ping_pong_half *const half = &halves[filling];

    if (is_full[filling]) {
        ping_pong_note_gap();
        return;
    }
    if (filled_frames == 0) {
        half->follows_gap = is_in_gap;
        is_in_gap = false;
    }
    for (size_t i = 0; i < APP_FRAME_WORDS; i++) {
        half->samples[filled_frames * APP_FRAME_WORDS + i] = frame[i];
    }
    if (++filled_frames == PING_PONG_HALF_FRAMES) {
        filled_frames = 0;
        is_full[filling] = true;
        filling ^= 1;
    }
}

const ping_pong_half *ping_pong_peek(void)
{
    const bool is_ready = is_full[reading];

    BARRIER();
    return is_ready ? &halves[reading] : NULL;
}

void ping_pong_release(void)
{
    BARRIER();
    is_full[reading] = false;
    reading ^= 1;
}

void ping_pong_clear(void)
{
    is_full[0] = is_full[1] = is_in_gap = false;
    reading = filling = 0;
    filled_frames = 0;
}

uint32_t ping_pong_overruns(void)
{
    return overruns;
}
