"""Gotman's and Chua's features and rules, on signals whose values are known by construction."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import multivariate_normal

import ictus
from c_support import scores_under_sanitizers, small_model
from ictus_trainer.classifiers.quadratic import CERTAIN, RIDGE, Quadratic
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.features import half_waves as names
from ictus_trainer.features.half_waves import HalfWaves
from ictus_trainer.features.running import running_sums
from ictus_trainer.features.turns import half_wave_sums
from ictus_trainer.recordings.synthetic import write_edf
from small_eeg import recording_of, samples, small
from support import tool

SETTINGS = resolve_settings({"detector": "qda"})


def features_of(signal, rate_hz=256):
    """Shaped (epochs, features), for one channel of counts."""
    counts = np.rint(signal).astype(np.int16)[None]
    return np.concatenate(list(HalfWaves.design(SETTINGS, rate_hz).extract([counts])))[:, 0]


def sine(hz, counts, duration_s, rate_hz=256):
    return counts * np.sin(2 * np.pi * hz * np.arange(round(duration_s * rate_hz)) / rate_hz + 1)


@pytest.mark.parametrize("rate_hz", [100, 250, 256, 500, 2048])
def test_a_sine_has_its_amplitude_duration_and_length_at_any_rate_and_offset(rate_hz):
    thinned_hz = rate_hz / 2 ** HalfWaves.design(SETTINGS, rate_hz).thinning
    epoch = features_of(9000 + sine(4, 1000, 7, rate_hz), rate_hz)[2]
    assert epoch[names.AMPLITUDE] == pytest.approx(1000, rel=0.02)  # 2000 counts, in steps of two
    assert epoch[names.DURATION] / 16 / thinned_hz == pytest.approx(0.125, rel=0.01)
    assert epoch[names.VARIATION] == 0
    assert epoch[names.LINE_LENGTH] / 16 * thinned_hz == pytest.approx(8 * 1000, rel=0.03)


def test_mains_hum_is_filtered_out():
    clean, humming = (features_of(sine(4, 1000, 6) + sine(60, hum, 6))[2] for hum in (0, 1000))
    assert humming == pytest.approx(clean, rel=0.02, abs=2)


def zigzag(*corners):
    places, values = zip(*corners, strict=True)
    return np.rint(np.interp(np.arange(places[-1] + 1), places, values)).astype(np.int64)[None]


def test_a_ripple_under_half_the_median_joins_its_neighbours():
    def sums(dip):
        wave = [(0, 0), (10, 100), (20, 0), (24, 60), (26, 60 - dip), (40, 100), (50, 0), (60, 100)]
        return [int(each[0]) for each in vars(half_wave_sums(zigzag(*wave))).values()]

    # The swings are 100, 60, the dip, 40 more than the dip, and 100.
    assert sums(dip=39) == [3, 300, 40, 10**2 + 20**2 + 10**2]
    assert sums(dip=40) == [5, 380, 40, 10**2 + 4**2 + 2**2 + 14**2 + 10**2]


def test_plateaus_edges_and_epochs_without_a_half_wave():
    plateaus = zigzag((0, 50), (5, 0), (8, 0), (15, 70), (20, 70), (30, 0), (31, 0), (40, 90))
    waves = half_wave_sums(plateaus)
    assert (waves.count[0], waves.amplitudes[0], waves.durations[0]) == (2, 140, 25)
    waves = half_wave_sums(np.vstack([zigzag((0, 0), (19, 38)), np.full((1, 20), 7)]))
    assert [list(each) for each in vars(waves).values()] == [[1, 1], [38, 0], [20, 20], [400, 400]]


def test_a_sawtooth_has_the_variation_of_its_two_durations():
    """Rises of 8 thinned samples and falls of 24: the variance is 64, and the mean 16."""
    tooth = np.interp(np.arange(2048) % 64, [0, 16, 64], [0, 4000, 0])
    waves = half_wave_sums(tooth[None, :530:2].astype(np.int64))
    assert waves.count * waves.squared_durations / waves.durations**2 - 1 == pytest.approx(
        0.25, abs=0.02
    )
    assert 0.12 < features_of(tooth)[2, names.VARIATION] / 256 < 0.27  # the low-pass rounds corners


def test_the_background_is_the_16_s_that_began_28_s_before():
    signal = np.concatenate([sine(8, 500, 40), sine(8, 2000, 40)])
    relative = features_of(signal)[:, names.RELATIVE_AMPLITUDE] / 256
    louder_epochs = np.clip(np.arange(20) - 6, 0, 8)
    assert relative[:20] == pytest.approx(1, abs=0.02)
    assert relative[20:] == pytest.approx(4 / (1 + 3 * louder_epochs / 8), rel=0.03)


@pytest.mark.parametrize("hz", [4, 12])
def test_crossings_are_rectified_about_a_median_that_a_seizure_hardly_moves(hz):
    signal = np.concatenate([sine(8, 500, 300), sine(hz, 500, 60)])
    crossings = features_of(signal)[:, names.CROSSINGS] / 16
    assert crossings[5:150].max() <= 1
    assert crossings[151:] == pytest.approx(16 - np.arange(29) / 16, abs=1.1)


@pytest.mark.parametrize("rate_hz", [64, 4000])
def test_the_c_agrees_past_the_settling_of_the_median_and_a_full_window(rate_hz, tmp_path):
    model = small_model(1, rate_hz, detector="qda", window_s=90, epoch_s=0.5, guard="off")
    from_c, from_python = scores_under_sanitizers(model, tmp_path)
    assert from_c == from_python and model.detector.window > 128


RHYTHMIC = {"amplitude": 100, "relative": 4, "duration_s": 0.1, "variation": 0.3}


@pytest.fixture(scope="module")
def standard():
    return ictus.train(small(20, [], 0), preset="gotman1999")


def fires(model, *epochs):
    """Each epoch maps a channel to how it differs from a channel detection."""
    features = np.zeros((len(epochs), 4, 6), np.int16)
    for row, epoch in zip(features, epochs, strict=True):
        for channel, change in epoch.items():
            amplitude, relative, duration_s, variation = (RHYTHMIC | change).values()
            row[channel, :4] = amplitude, 256 * relative, 16 * 128 * duration_s, 256 * variation
    return model.alarm.apply(model.detector.scores(features))[1].any()


@pytest.mark.parametrize(
    ("change", "is_detected"),
    [
        ({"relative": 3.01}, True),
        ({"relative": 3}, False),
        ({"duration_s": 0.026}, True),
        ({"duration_s": 0.024}, False),
        ({"duration_s": 0.149}, True),
        ({"duration_s": 0.151}, False),
        ({"variation": 0.59}, True),
        ({"variation": 0.61}, False),
    ],
)
def test_the_channel_rule(standard, change, is_detected):
    assert fires(standard, {0: {}}, {0: change}) == is_detected


def test_the_seizure_rules(standard):
    def fading(amplitude):
        return {"relative": 1, "amplitude": amplitude}

    assert not fires(standard, {0: {}}, {0: fading(100)})
    assert not fires(standard, {0: {}}, {}, {0: {}})
    assert not fires(standard, {0: {}}, {1: {}})
    assert fires(standard, {0: {}, 2: {}}, {0: fading(10), 2: fading(80)})
    assert not fires(standard, {0: {}, 2: {}}, {0: fading(79), 1: fading(100), 2: fading(79)})


def test_standard_gotman_needs_no_annotation_and_tuning_does(cli, tmp_path):
    write_edf(small(60, [], 0), tmp_path / "new.edf")
    (tmp_path / "new_events.tsv").unlink()
    words = ["train", tmp_path / "new.edf", "-o", tmp_path / "m.json", "--json"]
    assert cli(*words, "--preset", "gotman1999").json()["threshold"] == 3
    assert "no annotation" in cli(*words, "--detector", "gotman").refusal()
    outcome = cli(*words, "--detector", "gotman", "--unannotated", "background")
    assert outcome.json()["threshold"] == 3 and "standard thresholds" in outcome.err
    assert "--preset" in cli(*words, "--preset", "gotman1999", "--detector", "svm").refusal()


def with_rhythm(seed, gain, seizures=((60, 80),)):
    microvolts = samples(small(100, [], seed))
    microvolts[:, 60 * 256 : 80 * 256] += sine(6, gain * microvolts.std(), 20)
    return recording_of(microvolts, list(seizures), f"rhythm_{seed}")


def test_tuning_finds_a_seizure_too_quiet_for_the_standard_thresholds(standard):
    tuned = ictus.train([with_rhythm(0, 1.0), with_rhythm(1, 1.0)], detector="gotman")
    quiet, loud = with_rhythm(2, 1.0), with_rhythm(2, 8)
    assert [len(found.alarms) for found in ictus.detect(standard, [quiet, loud])] == [0, 1]
    assert [60 < alarm.onset_s < 70 for alarm in ictus.detect(tuned, quiet)[0].alarms] == [True]


def test_a_channel_that_comes_back_from_being_flat_raises_no_alarm():
    microvolts = samples(small(120, [], 0)) / 8 + sine(9, 30, 120)
    models = [
        ictus.train(recording_of(microvolts, [], "background"), preset="gotman1999", guard=guard)
        for guard in ("off", "on")
    ]
    microvolts[:2, 30 * 256 : 70 * 256] = 0
    alarms = [ictus.detect(each, recording_of(microvolts, [], "flat"))[0].alarms for each in models]
    assert list(map(len, alarms)) == [1, 0]


def test_the_integer_posterior_is_that_of_two_gaussians_with_empirical_priors():
    rng, is_seizure = np.random.default_rng(0), np.arange(4000) < 400
    shape = rng.normal(size=(4, 4)) / 3 + np.eye(4)
    rows = np.where(is_seizure[:, None], rng.normal(0.8, 1, (4000, 4)) @ shape, 0)
    rows = np.rint(3000 + 150 * (rows + rng.normal(0, 0.7, (4000, 4)))).astype(np.int64)
    points = np.clip((rows - rows.mean(axis=0)) / rows.std(axis=0), -4, 4)
    seizure, background = (
        np.log(own.mean())
        + multivariate_normal.logpdf(
            points, points[own].mean(axis=0), np.cov(points[own].T) + RIDGE * np.eye(4)
        )
        for own in (is_seizure, ~is_seizure)
    )
    posteriors = Quadratic.fit(rows, is_seizure, SETTINGS).posteriors(rows) / CERTAIN
    assert np.abs(posteriors - expit(seizure - background)).max() < 0.01


def test_smoothing_is_causal_and_starts_from_zero():
    assert running_sums(np.array([1, 2, 4, 8, 16]), 3).tolist() == [1, 3, 7, 14, 28]
    assert running_sums(np.array([1, 2]), 5).tolist() == [1, 3]


def test_a_window_is_never_chosen_that_the_recordings_are_too_short_to_test():
    excerpts = [small(30, [(14, 30)], seed) for seed in range(3)]
    assert ictus.train(excerpts, detector="qda").detector.window <= 2
    assert ictus.train(excerpts, detector="qda", window_s=250).detector.window == 125


def test_a_dead_channel_leaves_the_median_of_the_crossings_where_it_was():
    signal = np.concatenate([sine(8, 500, 20), np.zeros(256 * 200), sine(8, 500, 10)])
    assert features_of(signal)[-3:, names.CROSSINGS].max() / 16 < 5


def test_untrained_gotman_asks_which_channels_to_keep():
    with pytest.raises(ictus.IctusError, match="Name them with --channels"):
        ictus.train(small(20, [], 0), preset="gotman1999", max_channels=2)


def test_a_library_of_artifacts_raises_gotmans_threshold():
    own, library = [with_rhythm(0, 8), with_rhythm(1, 8)], [with_rhythm(2, 2.5, seizures=())]
    models = [ictus.train(own, detector="gotman", background=each) for each in (None, library)]
    assert [len(ictus.detect(each, with_rhythm(3, 2.2))[0].alarms) for each in models] == [1, 0]


def test_on_one_patient_records_are_held_out_and_a_cohort_detector_says_so():
    own = [with_rhythm(0, 8), with_rhythm(1, 8)]
    with pytest.warns(ictus.IctusWarning, match="learns from the patient's own seizures"):
        assert (
            ictus.evaluate(own, detector="gotman", compiler=tool("arm-none-eabi-gcc")).protocol
            == "record"
        )
