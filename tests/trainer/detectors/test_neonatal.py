"""The neonatal detector through the commands."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest

import ictus
from ictus_trainer.detectors.neonatal.figures import figures_of, lines_of
from ictus_trainer.detectors.neonatal.layout import MONTAGE
from ictus_trainer.evaluation import cross_validation
from ictus_trainer.learning import scoring
from ictus_trainer.recordings.recording import Stretch
from ictus_trainer.recordings.synthetic import write_edf
from ictus_trainer.runtime.alarm import Alarm
from ictus_trainer.training.departures import warn_of_departures
from neonatal_eeg import RATE_HZ, burst, graded_model, noise, recording_of, tone, train_of
from support import shared

ELECTRODES = ["Fp1", "Fp2", "C3", "C4", "O1", "O2", "T3", "T4", "Cz", "Fz", "Pz"]


def infant(seed, has_seizure=True, electrodes=ELECTRODES, rate_hz=RATE_HZ):
    """Synthetic and referential: 40 s, with a seizure from 15 s on at the fifth electrode."""
    rows = np.array([noise(40, 100 * seed + n, rate_hz) for n in range(len(electrodes))])
    rows = 5 * rows + 4 * np.apply_along_axis(np.convolve, 1, rows, np.hanning(10), "same")
    if has_seizure:
        hz = 1.5 + seed / 10
        seizure = 200 * train_of(hz, 25, rate_hz) + 60 * tone(hz, 25, rate_hz)
        rows[min(4, len(rows) - 1), -len(seizure) :] += seizure
    seizures = [(15, 40)] * has_seizure
    recording = ictus.from_array(rows, rate_hz, electrodes, seizures, f"infant{seed}")
    return replace(recording, patient=f"infant{seed}")


@pytest.fixture(scope="module")
def cohort():
    return [infant(seed, seed < 3) for seed in range(4)]


@pytest.fixture(scope="module")
def saved(cohort, tmp_path_factory):
    path = tmp_path_factory.mktemp("neonatal") / "model.json"
    ictus.train(cohort, path, detector="neonatal")
    return path


def test_a_saved_model_finds_the_seizure_of_an_unseen_infant(saved):
    assert ictus.load_model(saved).sampling.channels == MONTAGE
    ill, well = ictus.detect(saved, [infant(7), infant(8, has_seizure=False)])
    [alarm], [kept] = ill.alarms, [each for each in ill.candidates if each.kept]
    assert "C3-O1" in kept.channels
    assert 20 <= alarm.onset_s == kept.decided_s <= 30
    assert not well.alarms


def test_the_same_inputs_give_the_same_bytes(cohort, saved, tmp_path):
    ictus.train(cohort, tmp_path / "again.json", detector="neonatal", jobs=1)
    assert (tmp_path / "again.json").read_bytes() == saved.read_bytes()


def test_another_rate_is_resampled(saved):
    with pytest.warns(ictus.IctusWarning, match="resampled from 200"):
        assert ictus.detect(saved, infant(7, rate_hz=200))[0].alarms


def test_a_recording_shorter_than_a_segment_has_no_candidate(saved):
    with pytest.warns(ictus.IctusWarning, match="shorter than one epoch"):
        [found] = ictus.detect(saved, ictus.from_array(np.ones((11, 400)), RATE_HZ, ELECTRODES))
    assert found.candidates == found.alarms == ()


@pytest.mark.filterwarnings("ignore:.*far smaller")
def test_after_a_gap_times_and_the_ecg_stay_in_step():
    ecg = np.concatenate([np.zeros(15 * RATE_HZ), tone(5, 15)])
    whole = recording_of(burst("C3-O1", 0, 30), ECG=ecg)
    gapped = replace(whole, stretches=(Stretch(0, 15), Stretch(100, 15, 15)))
    found = ictus.detect(graded_model(), gapped)[0].candidates
    assert [(c.start_s, c.rule) for c in found] == [(0, "ruleset 1"), (100, "ECG artifact")]


def test_detect_lists_candidates(cli, tmp_path):
    model, path = tmp_path / "model.json", tmp_path / "two.edf"
    graded_model().save(model)
    write_edf(recording_of(burst("C3-O1 T7-C3", 0, 15), burst("FP2-C4", 15, 30, 2)), path)
    assert cli("detect", model, path).out.replace(f"{path}: ", "").splitlines() == [
        "alarm at 10.0 s for 20.0 s",
        "candidate 0.0 to 15.0 s in C3-O1, T7-C3: kept at 10.0 s by ruleset 1",
        "candidate 15.0 to 30.0 s in FP2-C4: rejected by bifrontal delta",
        "not monitored for 0 of 30 s",
    ]
    assert cli("detect", model, path, "--json").json()["recordings"][0]["candidates"][1] == {
        "start_s": 15,
        "end_s": 30,
        "channels": ["FP2-C4"],
        "kept": False,
        "rule": "bifrontal delta",
        "decided_s": 30,
    }


@pytest.mark.parametrize("command", ["generate", "verify", "profile"])
def test_device_commands_refuse_it(cli, saved, tmp_path, command):
    options = ["-o", tmp_path / "c"] if command == "generate" else ["--target", "cortex-m4"]
    assert "runs on the host only: it takes spectra" in cli(command, saved, *options).refusal()
    assert not (tmp_path / "c").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": 64}, "at least 100 Hz"),
        ({"hop_s": 1}, "made for --hop-s 2.5"),
        ({"threshold": 0.5}, "made for --threshold 0"),
        ({"flash": "8K"}, "host only"),
        ({"channels": "F3-C3"}, "no channel F3-C3"),
    ],
)
def test_options_that_it_cannot_follow(cohort, options, message):
    with pytest.raises(ictus.IctusError, match=message):
        ictus.train(cohort, detector="neonatal", **options)


@pytest.mark.filterwarnings("ignore:.*is flat")
@pytest.mark.filterwarnings("ignore:.*(flat or at a rail|not monitored)")
def test_nothing_to_learn():
    with pytest.raises(ictus.IctusError, match="no seizure to learn from"):
        ictus.train(infant(0, has_seizure=False), detector="neonatal", channels="C3-O1")
    rows = 20 * noise(30) * (np.arange(30 * RATE_HZ) < 15 * RATE_HZ)
    flat = ictus.from_array([rows], RATE_HZ, ["C3"], [(20, 30)])
    with pytest.raises(ictus.IctusError, match="no marked seizure has a rhythmic segment"):
        ictus.train(flat, detector="neonatal", channels="C3")


@pytest.mark.parametrize(
    ("electrodes", "channels", "warning"),
    [
        (ELECTRODES[:9], MONTAGE[:10], "cannot give FZ-CZ, CZ-PZ .* the rest of it is used"),
        (["left", "right"], ("left", "right"), "the channels are used as recorded"),
    ],
)
def test_other_montages(electrodes, channels, warning):
    with pytest.warns(ictus.IctusWarning, match=warning):
        model = ictus.train(infant(0, electrodes=electrodes), detector="neonatal")
    assert model.sampling.channels == channels


@pytest.mark.parametrize("options", [{"channels": "O1-C3"}, {"max_channels": 1}])
def test_one_chosen_channel(cohort, options):
    model = ictus.train(cohort, detector="neonatal", **options)
    assert model.sampling.channels in (("O1-C3",), ("C3-O1",))
    assert ictus.detect(model, infant(7))[0].alarms


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("type_a.network.hidden_weights", [[0.0] * 5] * 7),
        ("type_c.network.output_weights", [1.0]),
        ("type_c.network.bias", "1"),
        ("type_a.cutoff", 0.99),
        ("layout.neighbours", [[0, 12]]),
        ("layout.channel_count", 13),
        ("front_end.hop_frames", 321),
    ],
)
def test_a_damaged_model_is_refused(saved, tmp_path, place, value):
    fields = json.loads(saved.read_text())
    *parents, name = place.split(".")
    part = fields["detector"]
    for parent in parents:
        part = part[parent]
    part[name] = value
    (tmp_path / "model.json").write_text(json.dumps(fields))
    with pytest.raises(ictus.IctusError, match="damaged"):
        ictus.load_model(tmp_path / "model.json")


def test_the_papers_figures():
    def span(name, seizures, *positive_s):
        recording = ictus.from_array(np.zeros((1, 600 * 32)), 32, ["C3"], seizures, name)
        times_s = np.arange(5, 600, 2.5)
        margins = np.where(np.isin(times_s, positive_s), 1.0, -1.0)
        alarms = [Alarm(onset_s, 22.5) for onset_s in positive_s]
        recording = replace(recording, patient=name)
        return scoring.ScoredTrack(recording, 0, 600, recording.seizures, alarms, times_s, margins)

    # Only the hold of the first alarm reaches the second seizure, and the next alarm is too late.
    first = span("a", [(10, 30), (35, 50), (200, 230)], 20, 60, 210)
    figures = figures_of([first, span("b", [(10, 30)]), span("c", [], 100), span("d", [])])
    assert lines_of(figures) == {
        "Sensitivity": "2 of 4 overlapped by a detection, 50% (the infants' mean is 33%)",
        "Subjects": "a seizure found in 1 of 2 infants with one, 50%",
        "Seizure-free": "a detection in 1 of 2 infants",
        "Detections": "2 false in 40.0 min of EEG, seizures included: 3 an hour, on too little to "
        "rely on",
    }
    assert "Sensitivity" not in lines_of(figures_of([span("d", [])]))


def test_a_report(cohort, tmp_path):
    page = tmp_path / "report.html"
    ictus.evaluate(cohort[:2], detector="neonatal", channels="C3-O1,C4-O2", report=page)
    assert "a seizure found in 2 of 2 infants" in page.read_text()


@pytest.mark.slow
def test_across_real_infants(monkeypatch):
    """A floor against breakage, on two folds. docs/neonatal.md has the figures."""
    learnt_from, fit_model = [], cross_validation.fit_model

    def spy(examples, settings):
        learnt_from.append({track.recording.path.parent.name for track in examples.tracks})
        return fit_model(examples, settings)

    monkeypatch.setattr(cross_validation, "fit_model", spy)
    result = ictus.evaluate(shared("helsinki"), detector="neonatal", folds=2, jobs=1)
    for trial, seen in zip(result.trials, learnt_from, strict=True):
        tested = {span.recording.path.parent.name for span in trial.scored}
        assert len(tested) + len(seen) == len(tested | seen) == 41
    figures = result.to_dict()["own_figures"]
    assert (figures["infants_with_seizures"], figures["seizure_free_infants"]) == (28, 13)
    assert figures["infants_found"] >= 10
    assert figures["seizure_free_infants_with_detection"] <= 3


def test_its_own_epoch_is_not_reported_as_changed():
    with warnings.catch_warnings(action="error"):
        warn_of_departures({"epoch_s": 5}, graded_model())
