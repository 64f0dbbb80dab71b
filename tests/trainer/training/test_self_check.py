"""What `train` says of a model on its own training data. All but chb13 is synthetic."""

import re
import warnings

import pytest

import ictus
from forecast_eeg import IN_TURN, small_patient
from ictus_trainer.training.self_check import TrainingRun
from small_eeg import QUICK, recording_of, samples, small, write_small
from support import LITTLE_BACKGROUND, shared

ONSETS_S = (60, 100, 140)


def patient(marked=lambda onset_s: (onset_s, onset_s + 30), change=lambda microvolts, at: None):
    recordings = []
    for seed, onset_s in enumerate(ONSETS_S):
        microvolts = samples(small(300, [(onset_s, onset_s + 30)], seed))
        change(microvolts, slice(256 * onset_s, 256 * (onset_s + 30)))
        recordings.append(recording_of(microvolts, [marked(onset_s)], f"r{seed}"))
    return recordings


def told(work, *given, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = work(*given, **options)
    return result, [str(each.message) for each in caught if each.category is ictus.IctusWarning]


def failing(recordings, **options):
    [message] = [m for m in told(ictus.train, recordings, **options)[1] if "Likely cause" in m]
    return message


@pytest.mark.parametrize("options", [{}, {"threshold": -1.2}, {"detector": "forest", "trees": 5}])
def test_its_figures_are_those_of_score(options):
    recordings = patient()
    model = told(ictus.train, recordings, max_channels=2, **options)[0]
    scored = told(ictus.score, model, recordings)[0].to_dict()
    own = model.training.self_check.model_dump(exclude={"alarm_share"})
    assert own == {name: scored[name] for name in own}


def test_a_good_model_is_warned_only_of_little_background():
    [message] = told(ictus.train, patient(), **QUICK)[1]
    assert re.match(LITTLE_BACKGROUND, message)
    assert told(ictus.train, [*patient(), small(3100, [], 9)], **QUICK)[1] == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"threshold": 50}, "finds 0 of its 3 training seizures.* threshold of 50 is too high"),
        ({"threshold": -50}, "alarms through 100% of .* threshold of -50 is too low"),
        ({"run_s": 90}, "finds 0 of .* shorter --run-s"),
        ({"min_hold_s": 600}, "alarms through .* Lower --min-hold-s"),
    ],
)
def test_an_option_that_spoils_the_alarm_is_named(options, words):
    assert re.search(words, failing(patient(), **QUICK, **options))


def test_the_threshold_that_it_offers_works():
    offered = re.search(r"--threshold (\S+)", failing(patient(), threshold=50, **QUICK))[1]
    model = ictus.train(patient(), threshold=float(offered), **QUICK)
    assert model.training.self_check.found == 3


def test_marks_on_another_clock_are_named():
    message = failing(patient(lambda onset_s: (onset_s + 90, onset_s + 120)), **QUICK)
    assert re.search(r"marks are misplaced.* about (8[5-9]|9[0-5]) s before", message)


def test_late_marks_are_told_from_deafness():
    message = failing(patient(lambda onset_s: (onset_s + 20, onset_s + 30)), preset="gotman1999")
    assert "already on" in message


def test_a_file_with_unmarked_seizures_is_named():
    seizures = [(onset_s, onset_s + 30) for onset_s in range(10, 560, 40)]
    unmarked = recording_of(samples(small(600, seizures, 5)), [], "unmarked")
    message = failing([*patient(), unmarked], preset="gotman1999")
    assert re.search("alarms through .* long artifact in unmarked", message)


def test_channels_that_fail_in_seizures_are_named():
    def unplug(microvolts, at):
        if at.start > 256 * ONSETS_S[0]:
            microvolts[:, at.start - 10 * 256 : at.stop] = 0

    assert "faulty during the missed seizures" in failing(patient(change=unplug), **QUICK)


@pytest.mark.parametrize(
    ("recordings", "options", "words"),
    [
        (3, {"max_channels": 1}, "leaves 1 of 4 channels.* Raise --max-channels"),
        (3, {"channels": "FP1-F7"}, "do not stand out on FP1-F7"),
        (3, {}, "cannot tell the marked seizures"),
        (2, {}, "too few seizures"),
    ],
)
def test_marks_on_nothing_are_put_down_to_what_limits_the_model(recordings, options, words):
    plain = [samples(small(300, [], seed)) for seed in range(recordings)]
    marked = [recording_of(each, [(100, 130)], f"r{n}") for n, each in enumerate(plain)]
    assert re.search(words, failing(marked, **QUICK, **options))


def test_a_real_patient_is_deaf_on_one_channel_and_not_on_all():
    folder = shared("chbmit-18ch", "chb13")
    assert re.search("1 of its 12 .* stand out on P3-O1", failing(folder, channels="P3-O1"))
    assert not [each for each in told(ictus.train, folder)[1] if "Likely cause" in each]


def test_a_forecaster_is_judged_by_its_predictions():
    recordings = small_patient(0.3)
    model, messages = told(ictus.train, recordings, **IN_TURN)
    assert (model.training.self_check.found, messages) == (4, [])
    assert "predicts 0 of its 4" in failing(recordings, threshold=50, **IN_TURN)


def test_an_untrained_preset_needs_no_marks_and_calls_no_alarm_false():
    unmarked = ictus.from_array(samples(small(120, [], 1)), 256)
    model, messages = told(ictus.train, unmarked, preset="gotman1999")
    figures = model.training.self_check
    assert (figures.seizures, figures.false_alarms, messages) == (0, None, [])


def test_folds_do_not_run_it(monkeypatch):
    monkeypatch.delattr(TrainingRun, "of")
    assert told(ictus.evaluate, patient(), threshold=50, **QUICK)[1] == []


def test_the_command_says_that_it_is_no_held_out_result(cli, tmp_path):
    words = ["train", write_small(tmp_path, "a", "b"), "-o", tmp_path / "m.json"]
    assert re.search("found 2 of 2 seizures.*\n.*for a held-out result", cli(*words).out)
    assert cli(*words, "--json").json()["training"]["self_check"]["found"] == 2
