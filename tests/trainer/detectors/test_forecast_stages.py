"""Each stage of the forecast against an independent account of it."""

from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal, stats
from sklearn.decomposition import PCA
from sklearn.svm import SVC

from forecast_eeg import blank
from ictus_trainer.base.errors import IctusError
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.detectors.forecast import Forecast
from ictus_trainer.detectors.forecast.chance import chance_of_at_least
from ictus_trainer.detectors.forecast.components import Components
from ictus_trainer.detectors.forecast.detector import fit_svm
from ictus_trainer.detectors.forecast.eigenspectra import Eigenspectra
from ictus_trainer.detectors.forecast.figures import forecast_figures
from ictus_trainer.detectors.forecast.filtering import design_sections, filtered
from ictus_trainer.detectors.forecast.labels import Labels
from ictus_trainer.detectors.forecast.smoothing import NO_SCORE, SCORE_ONE, running_mean
from ictus_trainer.detectors.forecast.timeline import Timeline
from ictus_trainer.learning import scoring
from ictus_trainer.runtime.alarm import AlarmRule


def settings_of(**options):
    return resolve_settings({"detector": "forecast", **options})


def noise(channels, frames):
    mixing = np.random.default_rng(0).normal(0, 300, (channels, channels))
    return (mixing @ np.random.default_rng(1).normal(size=(channels, frames))).astype(np.int16)


def features_of(front_end, *pieces):
    return np.concatenate(list(front_end.extract(pieces)))


@pytest.mark.parametrize(
    ("hz", "gain"), [(0.1, 0), (0.5, 0.707), (10, 1), (50, 0), (60, 1), (120, 0.707), (127, 0)]
)
def test_the_filters_pass_the_band_without_the_mains(hz, gain):
    sine = 1000 * np.sin(2 * np.pi * hz * np.arange(60 * 256) / 256)
    [passed] = filtered([sine[None]], design_sections(256, 0.5, 120, 50))
    assert passed[0, -20 * 256 :].std() / sine.std() == pytest.approx(gain, abs=0.01)


@pytest.mark.parametrize(
    ("rate_hz", "high_hz", "mains_hz"),
    [(512, 120, 50), (256, 120, 50), (200, 93.75, 50), (64, 30, 0)],
)
def test_a_low_rate_lowers_the_band_edge(rate_hz, high_hz, mains_hz):
    front_end = Eigenspectra.design(settings_of(), rate_hz)
    assert (front_end.high_hz, front_end.mains_hz) == (high_hz, mains_hz)
    assert features_of(front_end, noise(2, 45 * rate_hz)).shape == (2, 2, 64)


def test_eigenspectra_are_those_of_the_space_delay_matrices():
    counts = noise(3, 45 * 256)
    counts[:, 0] = 0
    passed = signal.sosfilt(design_sections(256, 0.5, 120, 50), counts)
    expected = []
    for spacing in (4, 16, 64, 256):
        columns = [np.roll(row, delay * spacing)[-3840:] for row in passed for delay in range(5)]
        for matrix in (np.corrcoef(columns), np.cov(columns, bias=True)):
            expected.append(np.log2(np.linalg.svd(matrix, compute_uv=False)))
    features = features_of(Eigenspectra.design(settings_of(delays=5), 256), counts)
    assert features[-1].ravel() / 512 == pytest.approx(np.ravel(expected), abs=1e-3)


def test_features_depend_on_no_cut_offset_or_later_sample():
    front_end, counts = Eigenspectra.design(settings_of(delays=20), 64), noise(2, 120 * 64)
    whole = features_of(front_end, counts)
    assert len(whole) == 6
    assert np.array_equal(features_of(front_end, *np.split(counts, [1, 999, 1000, 5000], 1)), whole)
    assert np.array_equal(features_of(front_end, counts[:, : 80 * 64]), whole[:3])
    assert np.abs(features_of(front_end, counts + 9000) - whole).max() <= 1


def test_flat_and_repeated_channels_give_the_floor():
    counts = noise(1, 30 * 64)
    front_end = Eigenspectra.design(settings_of(delays=2), 64)
    spectra = features_of(front_end, np.vstack([counts, counts, 0 * counts + 7])).reshape(8, 6)
    assert np.all(spectra[:, 2:] == -20 * 512)
    assert np.all(spectra[:, :2] > -5 * 512)


def test_more_signals_than_a_block_has_samples_are_refused():
    with pytest.raises(IctusError, match="fewer --channels or --delays"):
        features_of(Eigenspectra.design(settings_of(), 32), noise(60, 960))


def test_components_and_svm_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    causes = rng.uniform(-1, 1, (300, 3)) * [900, 500, 200]
    rows = (causes @ rng.normal(size=(3, 24)) + rng.uniform(-9, 9, (300, 24))).astype(np.int16)
    is_preictal = causes[:, 1] > 300
    expected = PCA(3).fit_transform(stats.zscore(rows.astype(float)))
    points = Components.fit(rows, 3, seed=0).apply(rows)
    assert np.abs(points) == pytest.approx(np.abs(expected), abs=1e-5)
    for kernel in ("rbf", "linear"):
        oracle = SVC(kernel=kernel, gamma=0.5 / 3, class_weight="balanced")
        oracle.fit(stats.zscore(expected), is_preictal)
        scores = fit_svm(points, is_preictal, settings_of(kernel=kernel)).scores(points)
        assert scores == pytest.approx(oracle.decision_function(stats.zscore(expected)), abs=0.02)


def test_the_mean_looks_only_back_and_waits_until_it_is_full():
    outputs = np.random.default_rng(0).normal(size=100)
    scores = running_mean(outputs, 60)
    assert np.all(scores[:59] == NO_SCORE)
    expected = [outputs[last - 59 : last + 1].mean() for last in range(59, 100)]
    assert scores[59:] / SCORE_ONE == pytest.approx(expected, abs=1e-4)
    for length in (0, 40, 59):
        assert running_mean(outputs[:length], 60).tolist() == [NO_SCORE] * length


def test_a_warning_outlasts_its_last_high_score_by_its_length():
    scores = np.full(400, -1)
    scores[[10, 50, 250]] = 1
    search = Forecast.model_construct().search(SimpleNamespace(hop_s=15), settings_of())
    rule = AlarmRule.of(round(search.usual.threshold), search.usual.run_s, 15, search.options)
    assert rule.intervals(scores) == [[10, 170], [250, 370]]


def test_chance_is_a_binomial_tail_or_a_sum_over_all_outcomes():
    for predicted in range(9):
        expected = stats.binom.sf(predicted - 1, 8, 0.2)
        assert chance_of_at_least(predicted, [0.2] * 8) == pytest.approx(expected)
    shares = np.array([0.1, 0.1, 0.5, 0.9])
    outcomes = (hits for hits in product([0, 1], repeat=4) if sum(hits) >= 3)
    expected = sum(np.where(hits, shares, 1 - shares).prod() for hits in outcomes)
    assert chance_of_at_least(3, shares) == pytest.approx(expected)


def test_the_preictal_span_reaches_into_the_file_before():
    earlier, later = blank(1e6), blank(1e6 + 3610, seizures=[(290, 350)])
    timeline = Timeline.of([later, earlier])
    times_s = np.arange(15.0, 3601, 15)
    labels = Labels.of(timeline.origins_s[earlier] + times_s, timeline, 15, settings_of().forecast)
    assert times_s[labels.is_preictal][[0, -1]].tolist() == [2115, 3600]
    assert times_s[labels.is_interictal][[0, -1]].tolist() == [15, 300]


def test_the_aftermath_of_one_seizure_is_not_preictal_for_the_next():
    timeline = Timeline.of([blank(0, 20_000, [(6000, 6060), (10_200, 10_260)])])
    labels = Labels.of(np.arange(15.0, 20_000, 15), timeline, 15, settings_of().forecast)
    assert labels.is_preictal.sum() == (1800 + 10_200 - 9660) / 15
    assert [labels.has_preictal(each) for each, _, _ in timeline.seizures] == [True, False]


def test_only_one_patients_files_with_starts_of_their_own_are_related():
    placed, unplaced = [blank(0), blank(3599)], [blank(None), blank(9000), blank(9000)]
    timeline = Timeline.of([*unplaced, *placed, blank(3610, patient="other")])
    assert timeline.unplaced == unplaced
    steps_s = np.diff(sorted(timeline.origins_s.values()))
    assert steps_s[steps_s < 1e6].tolist() == [3599]


def span_with(warnings_s, recording):
    times_s = np.arange(15.0, recording.duration_s + 1, 15)
    is_on = sum((times_s >= on_s) & (times_s < off_s) for on_s, off_s in warnings_s) > 0
    margins = np.where(times_s <= 900, NO_SCORE / SCORE_ONE, is_on - 0.5)
    return scoring.ScoredTrack(recording, 0, recording.duration_s, (), (), times_s, margins, is_on)


def test_figures_of_a_day_worked_out_by_hand():
    hour = 3600
    onsets_s = [600, 6 * hour, 6.5 * hour, 12 * hour, 18 * hour]
    recording = blank(0, 24 * hour, [(onset_s, onset_s + 60) for onset_s in onsets_s])
    warnings_s = [
        (3 * hour, 4 * hour),  # false
        (6 * hour - 1200, 6 * hour + 15),  # in time
        (12 * hour - 240, 12 * hour + 15),  # too late
        (18 * hour - 1800, 18 * hour - 60),  # over too soon
    ]
    figures = forecast_figures([span_with(warnings_s, recording)], settings_of())
    outcomes = [each["outcome"] for each in figures["each_seizure"]]
    assert outcomes == ["not tested", "predicted", "not tested", "missed", "missed"]
    assert (figures["seizures"], figures["predicted"], figures["lead_median_s"]) == (3, 1, 1200)
    scored_s = 24 * hour - 4260 - 5460 - 2 * 3660
    interictal_hours, share = scored_s / hour - 3, (3600 + 1215 + 255 + 1740) / scored_s
    assert figures["false_predictions"] == 1
    assert figures["interictal_hours"] == pytest.approx(interictal_hours, abs=1e-4)
    assert figures["false_predictions_per_hour"] == pytest.approx(1 / interictal_hours, abs=1e-4)
    assert figures["warning_share"] == pytest.approx(share, abs=1e-4)
    assert figures["chance_probability"] == pytest.approx(1 - (1 - share) ** 3)


def test_random_warnings_predict_no_more_than_chance_allows():
    rng, settings, predicted, expected = np.random.default_rng(0), settings_of(), 0, 0
    recording = blank(0, 86_400, [(at_s, at_s + 60) for at_s in range(9000, 86_400, 9000)])
    for _ in range(50):
        warnings_s = [(on_s, on_s + 1800) for on_s in rng.uniform(0, 86_400, 20)]
        figures = forecast_figures([span_with(warnings_s, recording)], settings)
        predicted += figures["predicted"]
        expected += figures["seizures"] * figures["warning_share"]
    assert 0.75 * expected < predicted < expected


def test_a_warning_is_one_across_files_and_false_only_if_interictal_eeg_scores_high():
    first, second = (span_with([(1000, 4000)], blank(0)), span_with([(0, 600)], blank(3610)))
    second = replace(second, margins=second.is_alarm - 0.5)
    assert forecast_figures([second, first], settings_of())["false_predictions"] == 1
    running_out = replace(second, margins=second.margins - 1)
    figures = forecast_figures([running_out], settings_of())
    assert figures["false_predictions"] == 0 < figures["interictal_warning_hours"]
