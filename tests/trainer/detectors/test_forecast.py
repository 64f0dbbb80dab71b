"""Forecasting from end to end, on synthetic EEG."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import welch

import ictus
from forecast_eeg import FILES, IN_TURN, SMALL, small_patient, write_hours
from ictus import IctusError, IctusWarning
from ictus.studies import NAMES
from ictus_trainer.base.options import flag
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.detectors.forecast import Forecast
from ictus_trainer.detectors.forecast.smoothing import NO_SCORE
from ictus_trainer.evaluation.cross_validation import run_on
from ictus_trainer.recordings.formats.arrays import ArraySource
from ictus_trainer.recordings.recording import Stretch
from ictus_trainer.training.fitting import fit_model, prepare_examples

PLANTED = 0.3
CAVEAT = "not been validated on real EEG"
FLAGS = [word for name, value in IN_TURN.items() for word in (flag(name), value)]


def samples(recording):
    return recording.source.read(range(3), 0, 3600 * 32)


@pytest.fixture(scope="module")
def recordings():
    return small_patient(PLANTED)


@pytest.fixture(scope="module")
def folder(recordings, tmp_path_factory):
    return write_hours(recordings, tmp_path_factory.mktemp("synthetic"))


@pytest.fixture(scope="module")
def model_path(folder, tmp_path_factory):
    ictus.train(folder, path := tmp_path_factory.mktemp("forecast") / "model.json", **IN_TURN)
    return path


def test_the_planted_change_moves_correlations_and_no_channels_power(recordings):
    preictal = slice(32 * 600, 32 * 2380)
    planted, plain = (samples(each[1])[:, preictal] for each in (recordings, small_patient(0)))
    assert planted.var(axis=1) == pytest.approx(plain.var(axis=1), rel=0.02)
    spectra = [welch(each, nperseg=16)[1] for each in (planted, plain)]
    assert spectra[0] == pytest.approx(spectra[1], rel=0.05)
    rise = (np.corrcoef(planted) - np.corrcoef(plain))[np.triu_indices(3, 1)]
    assert rise == pytest.approx(PLANTED, abs=0.02)


def test_it_finds_the_planted_change_and_shows_no_onset_figures(folder, cli, tmp_path, monkeypatch):
    report = tmp_path / "report.html"
    result = cli("evaluate", folder, *FLAGS, "--json", "--report", report).json()
    figures = result["own_figures"]
    assert (figures["predicted"], figures["seizures"], result["folds"]) == (4, 4, 4)
    assert figures["false_predictions"] == 0 < figures["interictal_hours"]
    assert figures["chance_probability"] < 0.01
    assert all(900 < each["lead_s"] < 1800 for each in figures["each_seizure"])
    monkeypatch.setattr(ictus, "evaluate", lambda *_, **__: SimpleNamespace(to_dict=lambda: result))
    outputs = json.dumps(result), cli("evaluate", folder).out, report.read_text()
    for output in outputs:
        assert CAVEAT in output
        assert not [word for word in ("latency", "szcore", "found") if word in output.lower()]
    assert all("4 of 4 seizures" in output for output in outputs[1:])


def test_it_does_no_better_than_chance_when_nothing_is_planted():
    cohort = [each for seed in (1, 2, 3) for each in small_patient(0, seed)]
    with pytest.warns(IctusWarning, match="too little EEG to evaluate"):
        result = ictus.evaluate(cohort + small_patient(0, 4)[1:2], **IN_TURN).to_dict()
    figures = result["own_figures"]
    assert (figures["seizures"], result["untested_seizures"]) == (12, 1)
    assert figures["chance_probability"] > 0.05


def test_nothing_that_is_held_out_reaches_the_model_and_the_reverse(recordings):
    settings = resolve_settings(SMALL)
    examples = prepare_examples(recordings, settings)
    folds = Forecast.own_folds(examples, settings)
    tested = [(t.recording, at_s) for fold in folds for t in fold.test for at_s in t.times_s]
    assert len(set(tested)) == len(tested) == sum(len(t.times_s) for t in examples.tracks)
    assert [sum(len(track.seizures) for track in fold.test) for fold in folds] == [1] * 4

    def spoilt(tracks):
        """Fold 1, with noise for all the EEG that those tracks' blocks read."""
        changed = {each: samples(each) for each in recordings}
        for track in tracks:
            span = slice(max(0, round(32 * (track.start_s - 15))), round(32 * track.end_s))
            part = changed[track.recording][:, span]
            part[:] = np.random.default_rng(0).normal(0, 90, part.shape)
        others = [replace(r, source=ArraySource(s, np.ones(3))) for r, s in changed.items()]
        again = prepare_examples(others, settings)
        return again, Forecast.own_folds(again, settings)[1]

    def model_of(examples, fold):
        return fit_model(replace(examples, tracks=fold.train), settings)

    def margins(examples, fold):
        spans = run_on(model, replace(examples, tracks=fold.test))
        return np.concatenate([span.margins for span in spans])

    model = model_of(examples, folds[1])
    new_test, new_training = spoilt(folds[1].test), spoilt(folds[1].train)
    assert model_of(*new_test) == model != model_of(*new_training)
    assert np.array_equal(margins(*new_training), margins(examples, folds[1]))
    assert not np.array_equal(margins(*new_test), margins(examples, folds[1]))


def test_the_mean_and_a_warning_carry_over_a_short_gap_only(recordings, model_path):
    before, after = recordings[3:5]
    joined, first = ictus.detect(model_path, [after, before])
    assert np.all(joined.scores > NO_SCORE)
    assert joined.alarms[0].onset_s == 30
    assert np.array_equal(first.scores, ictus.detect(model_path, before)[0].scores)
    for clock_s in (after.clock_s + 120, None):
        _, apart = ictus.detect(model_path, [before, replace(after, clock_s=clock_s)])
        assert np.count_nonzero(apart.scores == NO_SCORE) == 59
        assert np.array_equal(apart.scores[59:], joined.scores[59:])


def test_the_file_repeats_and_every_command_gives_the_caveat(folder, model_path, cli, tmp_path):
    again = tmp_path / "again.json"
    files = sorted(folder.glob("*.edf"), reverse=True)
    assert CAVEAT in cli("train", *files, "-o", again, *FLAGS).out
    assert again.read_bytes() == model_path.read_bytes()
    ictus.load_model(again).save(again)
    assert again.read_bytes() == model_path.read_bytes()
    assert CAVEAT in cli("train", *files[:5], "-o", again, "--json", *FLAGS).json()["caveat"]
    assert CAVEAT in cli("inspect", model_path).out
    assert CAVEAT in cli("inspect", model_path, "--json").json()["models"][0]["caveat"]
    assert CAVEAT in cli("detect", model_path, files[1]).out
    assert CAVEAT in cli("detect", model_path, files[1], "--json").json()["caveat"]


@pytest.mark.parametrize(
    ("part", "field", "value"),
    [
        ("front_end", "high_hz", 16),
        ("front_end", "mains_hz", 50),
        ("front_end", "delays", 5),
        ("front_end", "epoch_hops", 3),
        ("components", "axes", [[1.0] * 48]),
        ("components", "axes", [[1.0] * 47] * 8),
        ("svm", "coefficients", ["1"]),
    ],
)
def test_a_damaged_model_is_refused(model_path, tmp_path, part, field, value):
    fields = json.loads(model_path.read_text())
    fields["detector"][part][field] = value
    (path := tmp_path / "damaged.json").write_text(json.dumps(fields))
    with pytest.raises(IctusError, match="is damaged"):
        ictus.load_model(path)


def test_the_device_commands_refuse_it(model_path, cli, tmp_path):
    for words in (["generate", "-o", tmp_path / "c"], ["verify"], ["profile"]):
        assert "host only: it takes the eigenvalues" in cli(*words, model_path).refusal()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_channels": 2}, "mixes all channels"),
        ({"max_false_alarms": 1}, "not tuned"),
        ({"hold_s": 60}, "--warning-s"),
        ({"preset": "shoeb2003"}, "--preset"),
        ({"flash": "8K"}, "host only"),
        ({"low_hz": 20}, "less than 15 Hz"),
        ({"preictal_s": 2000}, "at least --preictal-s"),
        ({"least_lead_s": 1800}, "less than --preictal-s"),
        ({"protocol": "record"}, "each seizure held out"),
        ({"folds": 2}, "each seizure held out"),
        ({"detector": "svm,forecast"}, "Evaluate it alone"),
    ],
)
def test_options_that_cannot_work_are_refused(recordings, options, cause):
    with pytest.raises(IctusError, match=cause):
        ictus.evaluate(recordings, **IN_TURN | options)


@pytest.mark.parametrize("name", NAMES)
def test_studies_refuse_it(recordings, name):
    with pytest.raises(IctusError, match="do not mark onsets"):
        ictus.study(name, recordings, **IN_TURN)


def test_too_little_eeg_is_told_how_much_it_takes(recordings):
    with pytest.raises(IctusError, match=r"2 seizures .* 15 min .* 1 h .* has 1 such seizure and"):
        ictus.train(recordings[:3], **IN_TURN)
    with pytest.raises(IctusError, match=r"3 seizures .* 20 min .* 4 h .* has 2 such seizures"):
        ictus.evaluate(recordings[: FILES // 2], **IN_TURN)


def test_files_without_start_times_are_warned_of(recordings):
    unplaced = [replace(each, clock_s=None) for each in recordings[:3]]
    with pytest.warns(IctusWarning, match="no start time"), pytest.raises(IctusError):
        ictus.train(unplaced, **IN_TURN)


def test_eeg_too_short_for_a_score_does_not_pass_for_calm(recordings, model_path):
    short = replace(recordings[0], stretches=(Stretch(0, 300),))
    with pytest.warns(IctusWarning, match="too short for any score.* 15 min"):
        ictus.detect(model_path, short)


def test_a_warning_is_not_written_as_a_seizure(recordings, model_path, tmp_path):
    ictus.detect(model_path, recordings[3:5], tmp_path)
    rows = [line.split("\t") for f in tmp_path.iterdir() for line in f.read_text().splitlines()[1:]]
    assert {row[2] for row in rows} - {"bckg"} == {"warning"}
