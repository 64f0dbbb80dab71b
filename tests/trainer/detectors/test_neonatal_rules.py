"""Stages II and III: each rule on a synthetic signal that triggers it and one that does not."""

import numpy as np
import pytest

import ictus
from neonatal_eeg import (
    FAIR,
    GOOD,
    POOR,
    RATE_HZ,
    burst,
    graded_model,
    noise,
    recording_of,
    spike_model,
    tone,
    train_of,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*far smaller")  # most channels are silent
MODEL = graded_model()
LEFT, BESIDE, RIGHT = "C3-O1", "T7-C3", "C4-O2"


def detect(*bursts, model=MODEL, **more):
    return ictus.detect(model, recording_of(*bursts, **more))[0]


def rules(*bursts, **more):
    return [candidate.rule for candidate in detect(*bursts, **more).candidates]


def spans(*bursts, **more):
    return [(c.start_s, c.end_s) for c in detect(*bursts, **more).candidates]


def test_a_lone_segment_is_no_candidate_and_two_are():
    assert spans(burst(LEFT, 5, 10)) == []
    assert spans(burst(LEFT, 5, 12.5)) == [(5, 12.5)]


def test_only_segments_above_the_cutoff_are_clustered():
    assert spans(burst(LEFT, 5, 20, quality=FAIR)) == [(5, 20)]
    assert spans(burst(LEFT, 5, 20, quality=POOR)) == []


def test_a_gap_under_five_seconds_is_bridged():
    assert spans(burst(LEFT, 0, 10), burst(LEFT, 12.5, 25)) == [(0, 25)]
    assert spans(burst(LEFT, 0, 10), burst(LEFT, 15, 25)) == [(0, 10), (15, 25)]


@pytest.mark.parametrize(
    ("other", "start_s", "groups"),
    [
        (BESIDE, 5, [(LEFT, BESIDE)]),
        (BESIDE, 10, [(LEFT, BESIDE)]),
        (BESIDE, 12.5, [(LEFT,), (BESIDE,)]),
        (RIGHT, 5, [(LEFT,), (RIGHT,)]),
    ],
)
def test_neighbours_that_touch_in_time_are_joined(other, start_s, groups):
    found = detect(burst(LEFT, 0, 10), burst(other, start_s, 25))
    assert [candidate.channels for candidate in found.candidates] == groups


@pytest.mark.parametrize(
    ("channels", "end_s", "hz", "rule"),
    [
        ("FP1-C3", 15, 2, "bifrontal delta"),
        ("FP1-C3", 25, 2, "ruleset 1"),
        ("FP1-C3", 15, 6, "ruleset 1"),
        (LEFT, 15, 2, "ruleset 1"),
        ("FP1-C3 FP1-T7 FP2-C4 FZ-CZ C3-CZ", 15, 2, "bifrontal delta"),
        ("FP1-C3 FP1-T7 FP2-C4 FP2-T8 FZ-CZ C3-CZ CZ-C4", 15, 2, "ruleset 1"),
    ],
)
def test_bifrontal_delta_is_brief_slow_frontal_and_in_few_channels(channels, end_s, hz, rule):
    assert set(rules(burst(channels, 0, end_s, hz))) == {rule}


def test_delta_in_a_homologous_pair_rejects_other_frontal_segments():
    fast, left = burst("FZ-CZ", 0, 15, 6), burst("FP1-T7", 0, 15, 2, POOR)
    assert rules(fast, left, burst("FP2-T8", 0, 15, 2, POOR)) == ["bifrontal delta"]
    assert rules(fast, left) == ["ruleset 1"]


def test_frontal_spikes_are_delta_only_if_they_repeat_that_slowly():
    def with_spikes(hz):
        wave = 300 * train_of(hz, 15) + 200 * tone(0.8, 15)
        return rules((["FZ-CZ"], 0, wave), model=spike_model(), duration_s=15)

    assert with_spikes(2) == ["bifrontal delta"]
    assert with_spikes(5) == ["ruleset 1"]


@pytest.mark.parametrize(
    ("label", "name"),
    [("ECG EKG-REF", "ECG"), ("Chin EMG", "EMG"), ("Resp Effort", "respiration")],
)
def test_activity_that_correlates_with_another_channel(label, name):
    # The swell gives it a period of its own, so that only the correlation can match.
    def other(hz):
        return {label: -1e-3 * np.roll(tone(hz, 30) * (1.5 + tone(0.5, 30)) + tone(0.5, 30), 9)}

    assert rules(burst(LEFT, 0, 30, 5), **other(5)) == [f"{name} artifact"]
    assert rules(burst(LEFT, 0, 30, 5), **other(7)) == ["ruleset 1"]


@pytest.mark.parametrize("name", ["ECG", "EMG"])
def test_activity_with_the_period_of_another_channel(name):
    def bursts(hz):
        return {name: 50 * np.convolve(train_of(hz, 30), np.ones(9), "same") * tone(45, 30)}

    assert rules(burst(LEFT, 0, 30, 2), **bursts(2)) == [f"{name} artifact"]
    assert rules(burst(LEFT, 0, 30, 2), **bursts(2.4)) == ["ruleset 1"]


def test_spikes_with_the_period_of_breathing():
    spiky = [LEFT], 0, 200 * train_of(1, 30) + 2 * noise(30)
    assert rules(spiky, model=spike_model(), Resp=tone(1, 30)) == ["respiration artifact"]
    assert rules(spiky, model=spike_model(), Resp=tone(0.7, 30)) == ["ruleset 1"]


@pytest.mark.parametrize("ecg", [np.zeros(30 * RATE_HZ), np.full(30 * RATE_HZ, np.nan), noise(30)])
def test_a_useless_ecg_rejects_nothing(ecg):
    assert rules(burst(LEFT, 0, 30), ECG=ecg) == ["ruleset 1"]


def test_ruleset_1_needs_ten_seconds_and_alarms_only_then():
    assert rules(burst(LEFT, 5, 12.5)) == ["ruleset 1 (too short)"]
    found = detect(burst(LEFT, 5, 25))
    [candidate], [alarm] = found.candidates, found.alarms
    assert (candidate.kept, candidate.start_s, candidate.decided_s) == (True, 5, 15)
    assert alarm.onset_s == 15


def test_ruleset_1_needs_good_segments_and_more_of_them_in_a_lone_channel():
    found = detect(burst(LEFT, 0, 20, quality=FAIR))
    assert [c.rule for c in found.candidates] == ["ruleset 1 (low quality)"]
    assert not found.alarms

    def three_quarters_good(channels):
        return rules(burst(channels, 0, 7.5, quality=FAIR), burst(channels, 7.5, 22.5))

    assert three_quarters_good(LEFT) == ["ruleset 1 (low quality)"]
    assert three_quarters_good(f"{LEFT} {BESIDE}") == ["ruleset 1"]


def in_steps(channels, *rates_hz):
    """Two segments at each rate, so that a change of rate is one unmatched pair in three."""
    return [burst(channels, 10 * n, 10 * n + 7.5, hz) for n, hz in enumerate(rates_hz)]


def test_ruleset_1_needs_a_steady_frequency_and_a_steadier_one_in_a_lone_channel():
    assert rules(*in_steps(LEFT, 3, 5, 7)) == ["ruleset 1 (inconsistent frequency)"]
    assert rules(*in_steps(LEFT, 5, 5.3, 5.6)) == ["ruleset 1"]
    assert rules(*in_steps(f"{LEFT} {BESIDE}", 3, 5, 7)) == ["ruleset 1"]
    single = (burst(f"{LEFT} {BESIDE}", 7.5 * n, 7.5 * n + 5, 3 + 2 * n) for n in range(3))
    assert rules(*single) == ["ruleset 1 (inconsistent frequency)"]


def test_ruleset_1_needs_two_channels_to_agree_unless_one_passes_alone():
    first = in_steps(LEFT, 3, 5)
    assert rules(*first, *in_steps(BESIDE, 4, 6)) == ["ruleset 1 (inconsistent frequency)"]
    assert rules(*first, *in_steps(BESIDE, 3.2, 5.2)) == ["ruleset 1"]
    assert rules(burst(LEFT, 0, 20, 5), *in_steps(BESIDE, 4, 6)) == ["ruleset 1"]


def test_stray_segments_do_not_turn_an_artifact_into_a_seizure():
    assert not detect(burst(LEFT, 0, 30, 5), burst(BESIDE, 0, 30, 7, FAIR), ECG=tone(5, 30)).alarms


@pytest.mark.parametrize(
    ("good_s", "weak", "kept"),
    [
        (15, burst(LEFT, 40, 55, 5, FAIR), True),
        (12.5, burst(LEFT, 40, 55, 5, FAIR), False),
        (15, burst(LEFT, 40, 55, 7, FAIR), False),
        (15, burst(RIGHT, 40, 55, 5, FAIR), False),
        (15, burst(LEFT, 40, 47.5, 5, FAIR), False),
    ],
)
def test_ruleset_2_keeps_what_resembles_a_good_seizure(good_s, weak, kept):
    found = detect(burst(LEFT, 0, good_s), weak, duration_s=55)
    assert (found.candidates[1].rule == "ruleset 2") == found.candidates[1].kept == kept
    assert [alarm.onset_s for alarm in found.alarms] == [10, 50][: 1 + kept]


def test_ruleset_2_leaves_what_keeps_to_no_frequency():
    around_5_hz = burst(LEFT, 30, 37.5, 4, FAIR), burst(LEFT, 40, 47.5, 6, FAIR)
    assert rules(burst(LEFT, 0, 15), *around_5_hz, duration_s=50)[1] == "ruleset 1 (low quality)"


def test_ruleset_2_keeps_an_earlier_candidate_without_back_dating_an_alarm():
    found = detect(burst(LEFT, 0, 15, quality=FAIR), burst(LEFT, 40, 55), duration_s=55)
    early = found.candidates[0]
    assert (early.rule, early.end_s, early.decided_s) == ("ruleset 2", 15, 55)
    assert [alarm.onset_s for alarm in found.alarms] == [50]


def fragments(channels=(LEFT,) * 3, rates_hz=(5, 5, 5), quality=GOOD, since_s=0):
    return [
        burst(name, since_s + 15 * n, since_s + 15 * n + 7.5, hz, quality)
        for n, (name, hz) in enumerate(zip(channels, rates_hz, strict=False))
    ]


def test_ruleset_3_keeps_focal_fragments_once_there_are_three():
    found = detect(*fragments(), duration_s=40)
    assert [(c.rule.split(",")[0], c.decided_s) for c in found.candidates] == [
        ("ruleset 3", 37.5)
    ] * 3
    assert [alarm.onset_s for alarm in found.alarms] == [37.5]


@pytest.mark.parametrize(
    "bursts",
    [
        pytest.param(fragments(rates_hz=(5, 5)), id="too few"),
        pytest.param(fragments(rates_hz=(3, 5, 7)), id="unlike"),
        pytest.param(fragments(quality=FAIR), id="not good"),
        pytest.param(fragments(channels=(LEFT, RIGHT, "CZ-PZ")), id="not focal"),
        pytest.param([burst(RIGHT, 0, 10, 7), *fragments()], id="ruleset 1 has kept one"),
    ],
)
def test_what_ruleset_3_leaves(bursts):
    found = rules(*bursts, duration_s=40)
    assert found.count("ruleset 1 (too short)") == len(bursts) - ("ruleset 1" in found)


@pytest.mark.parametrize(
    ("weak", "span"),
    [
        (burst(LEFT, 10, 15, 5, POOR), (10, 40)),
        (burst(LEFT, 57.5, 62.5, 5, POOR), (25, 62.5)),
        (burst(LEFT, 60, 65, 5, POOR), (25, 40)),
        (burst(LEFT, 0, 5, 5, POOR), (25, 40)),
        (burst(LEFT, 50, 55, 7, POOR), (25, 40)),
        (burst(BESIDE, 50, 55, 5, POOR), (25, 40)),
    ],
)
def test_ruleset_4_adds_matching_segments_within_20_s_and_no_alarm(weak, span):
    found = detect(burst(LEFT, 25, 40), weak, duration_s=65)
    [candidate] = found.candidates
    assert (candidate.start_s, candidate.end_s) == span
    assert candidate.rule == "ruleset 1" + ", grown by ruleset 4" * (span != (25, 40))
    assert [alarm.onset_s for alarm in found.alarms] == [35]


def test_a_seizure_that_follows_a_long_weak_run_is_judged_on_its_own_minute():
    found = detect(burst(LEFT, 0, 70, quality=FAIR), burst(LEFT, 70, 125), duration_s=125)
    assert [(c.start_s, c.rule) for c in found.candidates] == [(0, "ruleset 1")]
