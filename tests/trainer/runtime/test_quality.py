"""Faulty channels by their samples, as all but the default detector tell them."""

import subprocess

import numpy as np
import pytest

import ictus
from ictus_trainer.features.probes import Probes
from ictus_trainer.model.reference import decide_counts
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.recordings.synthetic import synthesise
from ictus_trainer.settings import PLAIN
from support import shared, tool

RATE_HZ = 256
FAULTS = {
    "flat": lambda t_s, rng: 0 * t_s,
    "flat but for the ADC's noise": lambda t_s, rng: 900 + rng.integers(-1, 2, len(t_s)),
    "upper rail": lambda t_s, rng: 32767 + 0 * t_s,
    "lower rail": lambda t_s, rng: -32768 + 0 * t_s,
    "from rail to rail": lambda t_s, rng: np.where(t_s % 7 < 3.5, 32767, -32768),
    "50 Hz hum": lambda t_s, rng: 12000 * np.sin(2 * np.pi * 50 * t_s),
    "60 Hz hum that clips": lambda t_s, rng: 90000 * np.sin(2 * np.pi * 60 * t_s),
    "noise": lambda t_s, rng: rng.normal(0, 9000, len(t_s)),
}


@pytest.fixture(scope="module")
def model(patient):
    return ictus.train(patient, channels="F7-T7,T7-P7", **PLAIN)


def counts_of(model, recording):
    return np.hstack(list(model.sampling.counts(recording, recording.stretches[0])))


def with_fault(counts, channels, fault, start_s, end_s):
    span = slice(round(start_s * RATE_HZ), round(end_s * RATE_HZ))
    t_s = np.arange(span.start, span.stop) / RATE_HZ
    faulty = counts.copy()
    faulty[channels, span] = np.clip(FAULTS[fault](t_s, np.random.default_rng(0)), -32768, 32767)
    return faulty


@pytest.mark.parametrize("channels", [[0], [0, 1]])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_flagged_and_raises_no_alarm(model, fault, channels):
    counts = with_fault(counts_of(model, synthesise(70, [], seed=9)), channels, fault, 20.4, 45.7)
    decisions = decide_counts(model, [counts])
    assert not decisions.alarm.any()
    assert decisions.faults[21:44, channels].all()
    assert not decisions.faults[:18].any()
    assert not decisions.faults[55:].any()
    assert decisions.faults[:, 1].any() == (1 in channels)


def test_without_the_guard_a_fault_does_raise_an_alarm(patient):
    bare = ictus.train(patient, channels="F7-T7,T7-P7", guard="off", **PLAIN)
    counts = with_fault(counts_of(bare, synthesise(70, [], seed=9)), [0, 1], "noise", 20, 45)
    assert decide_counts(bare, [counts]).alarm.any()
    assert ictus.verify(bare)


def test_a_rail_at_power_up_is_flagged(model):
    counts = with_fault(counts_of(model, synthesise(30, [], seed=9)), [0, 1], "upper rail", 0, 1.2)
    decisions = decide_counts(model, [counts])
    assert decisions.faults[0].all()
    assert not decisions.alarm.any()


@pytest.mark.parametrize("hz", [3, 4, 8])
def test_a_steady_rhythm_that_clips_is_no_fault(model, hz):
    wave = np.clip(
        150_000 * np.sin(2 * np.pi * hz * np.arange(5120) / RATE_HZ + 0.8), -32768, 32767
    )
    assert not decide_counts(model, [np.tile(wave, (2, 1)).astype(np.int16)]).faults.any()


def test_real_seizures_that_clip_are_found_and_real_faults_are_not():
    recordings = open_recordings(shared("chbmit-18ch", "chb01"))
    model = ictus.train(recordings[3:], uv_per_count=0.004, **PLAIN)
    seizure, background = counts_of(model, recordings[1]), counts_of(model, recordings[0])
    assert np.mean(np.abs(seizure[:, 15 * RATE_HZ :].astype(int)) >= 32767) > 0.15
    assert 8 < np.argmax(decide_counts(model, [seizure]).onset) < 20
    model = ictus.train(recordings[3:], **PLAIN)
    background = counts_of(model, recordings[0])
    for channel in range(18):
        for fault in FAULTS:
            assert not decide_counts(
                model, [with_fault(background, [channel], fault, 8.3, 25.6)]
            ).alarm.any()


@pytest.mark.parametrize("options", [{}, PLAIN])
def test_a_seizure_is_found_beside_a_dead_channel(patient, options):
    model = ictus.train(patient[:2], **options)
    counts = with_fault(counts_of(model, patient[2]), [5], "upper rail", 10, 120)
    assert 28 < np.argmax(decide_counts(model, [counts]).onset) < 38


def test_a_hop_always_has_few_enough_probes_for_their_sum_to_fit():
    for hop_frames in [*range(16, 20_000, 16), *range(1 << 14, (1 << 22) + 1, 1 << 16)]:
        assert 2 <= len(Probes.design(256_000, hop_frames).frames) < 32


PROGRAM = """
#include <assert.h>
#include <string.h>
#include "ictus.h"

void ictus_update_alarm(ictus_state *state, int32_t score, ictus_decision *decision);
static ictus_state state, earlier;
static int16_t hop[ICTUS_HOP_FRAMES * ICTUS_CHANNELS];

static ictus_decision push_hop(void)
{
    ictus_decision decision;
    assert(ictus_push(&state, hop, ICTUS_HOP_FRAMES, &decision) == ICTUS_HOP_FRAMES);
    return decision;
}

int main(void)
{
    ictus_decision decision;
    unsigned long i, onsets = 0;

    /* If the state comes back to itself under a repeating input, nothing in it counts upwards. */
    for (int flat = 0; flat < 2; flat++) {
        for (i = 0; i < sizeof hop / sizeof *hop; i++) {
            hop[i] = (int16_t)(flat ? 0 : i * i % 401);
        }
        for (i = 0; i < 300; i++) {
            decision = push_hop();
        }
        assert(decision.faulty_channels == (flat ? ICTUS_CHANNELS : 0));
        assert(ictus_is_faulty(&decision, 1) == flat);
        memcpy(&earlier, &state, sizeof state);
        for (i = 0; i < 66000; i++) {
            assert(push_hop().ready);
            assert(memcmp(&earlier, &state, sizeof state) == 0);
        }
    }

    /* An alarm that outlasts its 16-bit counters is announced once, and still ends on time. */
    ictus_init(&state);
    for (i = 0; i < 200000; i++) {
        ictus_update_alarm(&state, ICTUS_THRESHOLD + 1, &decision);
        onsets += decision.onset;
        if (i == 1000) {
            ictus_resume(&state);
        }
    }
    assert(onsets == 1);
    for (i = 1; i < 200000; i++) {
        ictus_update_alarm(&state, ICTUS_THRESHOLD, &decision);
        assert(decision.alarm == (i < ICTUS_HOLD_DECISIONS));
    }

    /* With no alarm on, resuming forgets everything: the run so far, and a block cut short. */
    ictus_update_alarm(&state, ICTUS_THRESHOLD + 1, &decision);
    ictus_push(&state, hop, 11, &decision);
    ictus_resume(&state);
    ictus_init(&earlier);
    earlier.idle_frames = 11; /* but not the time that they took */
    return memcmp(&earlier, &state, sizeof state);
}
"""


def test_no_counter_wraps_and_resuming_keeps_only_the_alarm(model, tmp_path):
    ictus.generate(model, tmp_path)
    (tmp_path / "main.c").write_text(PROGRAM)
    subprocess.run([tool("cc"), "-O2", *tmp_path.glob("*.c"), "-o", tmp_path / "run"], check=True)
    assert subprocess.run([tmp_path / "run"]).returncode == 0


def test_verify_sees_the_features_that_the_guard_hides(model, tmp_path):
    ictus.generate(model, tmp_path)
    bands = tmp_path / "ictus.c"
    wrong_on_silence = "ictus_log2_q8(total + (total == 1))"
    bands.write_text(bands.read_text().replace("ictus_log2_q8(total)", wrong_on_silence))
    found = ictus.verify(model, source=tmp_path).mismatch
    assert (found.signal, found.python, found.c) == ("silence", 0, 256)
