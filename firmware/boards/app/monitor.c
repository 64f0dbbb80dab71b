#include "monitor.h"

#include "cpu.h"
#include "ping_pong.h"
#include "port.h"
#include "store.h"

static ictus_state state;
static volatile monitor_source source;
static monitor_host *listener;
static uint32_t stream_frames; /* only reported to the host, modulo 2^32 */

void monitor_start(void)
{
    if (ictus_self_test_in(&state)) {
        store_start(&state);
        source = FROM_ADC;
    }
    port_signal(source == FROM_ADC ? SIGNAL_QUIET : SIGNAL_BROKEN);
}

void monitor_listen(monitor_host *host)
{
    if (source == FROM_NOWHERE) {
        return;
    }
    store_start(&state);
    stream_frames = 0;
    port_signal(SIGNAL_QUIET);
    cpu_mask_interrupts();
    ping_pong_clear();
    listener = host;
    source = host != NULL ? FROM_HOST : FROM_ADC;
    cpu_unmask_interrupts();
}

ictus_state *monitor_state(void)
{
    return &state;
}

monitor_source monitor_listens_to(void)
{
    return source;
}

void app_on_frame(const app_word *frame)
{
    if (source == FROM_ADC) {
        ping_pong_put(frame);
    }
}

void app_on_lost_frames(void)
{
    if (source == FROM_ADC) {
        ping_pong_note_gap();
    }
}

void monitor_run(void)
{
    const ping_pong_half *half;

    while ((half = ping_pong_peek()) != NULL) {
        if (half->follows_gap) {
            ictus_resume(&state);
        }
        for (size_t done = 0; done < PING_PONG_HALF_FRAMES;) {
            const app_word *const frames = &half->samples[done * APP_FRAME_WORDS];
            const size_t left = PING_PONG_HALF_FRAMES - done;
            ictus_decision decision;
#ifdef ICTUS_ADC_INPUTS
            const size_t used = ictus_push_adc(&state, frames, left, &decision);
#else
            const size_t used = ictus_push(&state, frames, left, &decision);
#endif

            done += used;
            stream_frames += (uint32_t)used;
            port_signal(decision.alarm ? SIGNAL_ALARM : SIGNAL_QUIET);
            if (decision.ready && listener != NULL) {
                listener(stream_frames, &decision, ictus_features(&state));
            }
        }
        ping_pong_release();
    }
}
