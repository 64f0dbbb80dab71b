"""The default detector in everyday life, on synthetic EEG."""

import functools
import subprocess

import numpy as np
import pytest
from scipy.signal import resample_poly

import ictus
from ictus_trainer.model.reference import decide_counts
from ictus_trainer.recordings.synthetic import synthesise, write_edf
from ictus_trainer.settings import PLAIN
from small_eeg import recording_of, samples, small
from support import tool

RATE_HZ = 256
pytestmark = pytest.mark.filterwarnings("ignore:.*clips at")


@functools.cache
def eeg(duration_s, *seizures, seed=9):
    return samples(synthesise(duration_s, seizures, seed))[:4]


def training():
    return [small(300, [(200, 240)], seed) for seed in (1, 2, 3)]


@pytest.fixture(scope="module")
def model():
    return ictus.train(training())


def alarms(model, microvolts):
    [found] = ictus.detect(model, recording_of(microvolts, None, "later"))
    return [(alarm.onset_s, alarm.onset_s + alarm.duration_s) for alarm in found.alarms]


def finds_only(found, onset_s, since_s=0):
    late = [start_s for start_s, end_s in found if end_s > since_s]
    return len(late) == 1 and onset_s < late[0] < onset_s + 10


def test_a_seizure_of_half_an_hour_does_not_become_its_own_background(model):
    first, second = alarms(model, eeg(2800, (600, 2400), (2640, 2680)))
    assert 600 < first[0] < 615
    assert 2400 <= first[1] < 2450
    assert 2640 < second[0] < 2650


@pytest.mark.parametrize("gains", [[0.25], [4], [1, 3, 1, 1]])
def test_a_gain_from_switch_on_is_soon_forgotten(model, gains):
    found = alarms(model, eeg(1200, (1100, 1140)) * np.array(gains)[:, None])
    assert finds_only(found, 1100, since_s=600)


def test_without_tracking_the_baseline_it_is_not():
    fixed = ictus.train(training(), follow_background="off")
    assert not finds_only(alarms(fixed, eeg(1200, (1100, 1140)) / 8), 1100, since_s=600)


def test_a_change_that_looks_like_a_seizure_for_ever_lets_the_alarm_end(model):
    microvolts = np.tile(eeg(600), 9)
    microvolts[1:3, 300 * RATE_HZ :] += 90 * np.sin(np.arange(5100 * RATE_HZ) * 0.12)
    [(start_s, end_s)] = alarms(model, microvolts)
    assert 300 < start_s < 310
    assert 3600 < end_s - start_s < 4500


def test_it_works_from_its_first_decisions(model):
    assert finds_only(alarms(model, eeg(60, (3, 40))), 3)


@pytest.mark.parametrize("hz", [49.9, 60.1])
def test_hum_neither_blinds_it_nor_moves_an_alarm(model, hz):
    clean = eeg(200, (150, 190))
    hum = 3000 * np.sin(2 * np.pi * hz * np.arange(clean.shape[1]) / RATE_HZ)
    [found] = ictus.detect(model, recording_of(clean + hum, None, "hum"))
    assert found.blind_s < 10  # the hum starts abruptly with the recording
    assert [a.onset_s for a in found.alarms] == pytest.approx([alarms(model, clean)[0][0]], abs=1)


@pytest.mark.parametrize(("rate_hz", "gain"), [(250, 1), (400, 10), (500, 1), (2048, 10)])
def test_other_rates_and_an_implants_size(rate_hz, gain):
    def converted(microvolts, seizures, name):
        resampled = gain * resample_poly(microvolts, rate_hz, RATE_HZ, axis=1)
        return ictus.from_array(resampled, rate_hz, None, seizures, name)

    model = ictus.train([converted(samples(r), [(200, 240)], r.path.name) for r in training()])
    later = eeg(200, (150, 190)).copy()
    later[:, 50 * RATE_HZ : 51 * RATE_HZ] = 9000
    [found] = ictus.detect(model, converted(later, None, "later"))
    assert model.detector.front_end.decimator
    assert [150 < alarm.onset_s < 160 for alarm in found.alarms] == [True]
    assert found.blind_s < 15


@pytest.mark.parametrize("level", [0, 900, 32767, -32768])
def test_a_flat_or_railed_channel_is_flagged_and_raises_no_alarm(model, level):
    counts = model.sampling.digitise(eeg(90))
    counts[1, round(20.4 * RATE_HZ) : round(45.7 * RATE_HZ)] = level
    decisions = decide_counts(model, [counts])
    assert not decisions.alarm.any()
    assert decisions.faults[26:44, 1].all()
    assert not np.delete(decisions.faults, np.s_[18:58], axis=0).any()
    assert not decisions.faults[:, [0, 2, 3]].any()


def test_blind_time_is_told_and_is_no_background(model, cli, tmp_path):
    microvolts = eeg(300).copy()
    microvolts[:, 100 * RATE_HZ : 200 * RATE_HZ] = 0
    write_edf(off := recording_of(microvolts, [], "off"), tmp_path / "off.edf")
    model.save(tmp_path / "m.json")
    outcome = cli("detect", tmp_path / "m.json", tmp_path / "off.edf", "-o", tmp_path / "out")
    assert "not monitored for 3" in outcome.err
    assert "of 300 s, 10" in outcome.out
    rows = [row.split() for row in (tmp_path / "out/off_events.tsv").read_text().splitlines()[1:]]
    before, after = [(float(row[0]), float(row[0]) + float(row[1])) for row in rows]
    assert before[1] < 106 < 200 < after[0]

    with pytest.warns(ictus.IctusWarning, match="not monitored|flat or at a rail"):
        result = ictus.evaluate([*training()[:2], off]).to_dict()
    assert 100 < 3600 * result["unmonitored_hours"] < 130
    total_s = 3600 * (result["background_hours"] + result["unmonitored_hours"])
    assert total_s == pytest.approx(900 - 2 * (5 + 40 + 60), abs=1)


def test_training_warns_of_a_dead_channel_and_refuses_dead_eeg():
    microvolts = eeg(120, (60, 90)).copy()
    microvolts[2] = 0
    with pytest.warns(ictus.IctusWarning, match=r"flat or at a rail .*T7-P7 \(100%\)"):
        ictus.train(recording_of(microvolts, [(60, 90)], "one"))
    with pytest.raises(ictus.IctusError, match="every channel is flat or at a rail"):
        ictus.train(recording_of(microvolts + 1e5, [(60, 90)], "all"))


@pytest.mark.parametrize("step", PLAIN)
@pytest.mark.slow
def test_each_step_can_be_switched_off(model, step):
    plainer = ictus.train(training(), **{step: "off"})
    assert plainer.id != model.id
    assert finds_only(alarms(plainer, eeg(200, (150, 190))), 150)
    assert ictus.verify(plainer, cflags="-O0")


def test_run_s_still_asks_for_positives_in_a_row():
    rule = ictus.train(training(), run_s=5).alarm
    assert (rule.run, rule.evidence) == (5, None)


PROGRAM = """
#include <assert.h>
#include <string.h>
#include "ictus.h"

static ictus_state state, earlier;
static int16_t hop[ICTUS_HOP_FRAMES * ICTUS_CHANNELS];

static int16_t feature_after(int hops)
{
    ictus_decision decision;
    while (hops-- > 0) {
        ictus_push(&state, hop, ICTUS_HOP_FRAMES, &decision);
    }
    assert(decision.ready && decision.faulty_channels == 0);
    return ictus_features(&state)[0];
}

int main(void)
{
    for (unsigned i = 0; i < sizeof hop / sizeof *hop; i++) {
        hop[i] = (int16_t)(i * i % 1201);
    }
    const int16_t at_first = feature_after(10);
    assert(at_first > 100 && feature_after(6000) == 0);

    /* If the state comes back to itself under a repeating input, nothing in it counts upwards. */
    memcpy(&earlier, &state, sizeof state);
    feature_after(66000);
    assert(memcmp(&earlier, &state, sizeof state) == 0);

    ictus_resume(&state);
    assert(feature_after(10) < 10);
    ictus_init(&state);
    return feature_after(10) != at_first;
}
"""


def test_resuming_keeps_the_baseline_and_no_counter_wraps(model, tmp_path):
    ictus.generate(model, tmp_path)
    (tmp_path / "main.c").write_text(PROGRAM)
    subprocess.run([tool("cc"), "-O2", *tmp_path.glob("*.c"), "-o", tmp_path / "run"], check=True)
    assert subprocess.run([tmp_path / "run"]).returncode == 0
