#include "monitor.h"

#include "cpu.h"
#include "inbox.h"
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
    inbox_clear();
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
        inbox_put(frame);
    }
}

void app_on_lost_frames(void)
{
    if (source == FROM_ADC) {
        inbox_note_gap();
    }
}

void monitor_run(void)
{
    const inbox_half *half;

    while ((half = inbox_peek()) != NULL) {
        if (half->follows_gap) {
            ictus_resume(&state);
        }
        for (size_t done = 0; done < INBOX_HALF_FRAMES;) {
            const app_word *const frames = &half->samples[done * APP_FRAME_WORDS];
            ictus_decision decision;
#ifdef ICTUS_ADC_INPUTS
            const size_t used = ictus_push_adc(&state, frames, INBOX_HALF_FRAMES - done, &decision);
#else
            const size_t used = ictus_push(&state, frames, INBOX_HALF_FRAMES - done, &decision);
#endif

            done += used;
            stream_frames += (uint32_t)used;
            port_signal(decision.alarm ? SIGNAL_ALARM : SIGNAL_QUIET);
            if (decision.ready && listener != NULL) {
                listener(stream_frames, &decision, ictus_features(&state));
            }
        }
        inbox_release();
    }
}
