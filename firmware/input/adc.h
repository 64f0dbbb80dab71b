/* The input stage: from a converter's words to centred int16 counts. Any words are safe. */
#pragma once
#include "base/platform.h"
#include "base/state.h"

/* Takes the first frame's offset to have always been there. */
ICTUS_PRIVATE void ictus_adc_prime(ictus_state *state, const ictus_adc_word *frame);

/* Each adds counts to the state's block: a whole one, or fewer frames after those it has. */
ICTUS_PRIVATE void ictus_adc_block(ictus_state *state, const ictus_adc_word *frames);
ICTUS_PRIVATE void ictus_adc_frames(ictus_state *state, const ictus_adc_word *frames, size_t count);
#if ICTUS_CHECKS_QUALITY

/* Sets `railed` for each channel that has an input at a rail or beyond. */
#define ICTUS_RAIL_PROBE_BLOCKS 4u
ICTUS_PRIVATE void ictus_adc_probe_rails(ictus_state *state, const ictus_adc_word *frame);
#endif

/* Floors a centred level by ICTUS_DOWN_BITS, and saturates. */
ICTUS_PRIVATE int16_t ictus_adc_count(int32_t centred);
