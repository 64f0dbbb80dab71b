import re
from dataclasses import replace

import numpy as np
import pytest
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

import ictus
from ictus.reports.summaries import summary_lines
from ictus_trainer.evaluation.szcore import szcore_scores
from ictus_trainer.learning import scoring
from ictus_trainer.learning.scoring import Tally
from ictus_trainer.recordings.formats.arrays import from_array
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.runtime.alarm import Alarm
from small_eeg import QUICK, RATE_HZ, recording_of, samples, small, write_small


@pytest.fixture(autouse=True)
def without_device_cost(monkeypatch):
    """Compiling and emulating would take longer than all the rest."""
    monkeypatch.setattr("ictus.api.evaluate.device_cost", lambda *_: None)


@pytest.fixture(scope="module")
def records():
    return [replace(small(120, [(30, 55)], seed), clock_s=1000.0 * seed) for seed in range(4)]


@pytest.fixture(scope="module")
def long_recording():
    return small(900, [(130, 160), (350, 380), (590, 620), (800, 830)], 9)


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    names = "ann/a_t0", "ann/a_t900", "ann/b_t0", "bob/a_t0", "bob/c_t0"
    return write_small(tmp_path_factory.mktemp("cohort"), *names)


def spoilt(recording, since_s, seizures):
    """Other labels, and from `since_s` on a loud seizure in the channel that had the least."""
    microvolts = samples(recording)
    microvolts[:, since_s * RATE_HZ :] = 5 * microvolts[[0, 3, 3, 1], since_s * RATE_HZ :]
    return replace(recording_of(microvolts, seizures, recording.path), clock_s=recording.clock_s)


def models(recordings, **options):
    """Each fold's model, by where its test begins."""
    return {
        (
            trial.scored[0].recording.path.name,
            trial.scored[0].start_s,
        ): trial.model.model_dump_json()
        for trial in ictus.evaluate(recordings, max_channels=2, **options).trials
    }


def test_a_held_out_record_does_not_touch_its_model(records):
    before = models(records[:3], max_vectors=8)
    after = models([*records[:2], spoilt(records[2], 0, [(35, 50), (90, 110)])], max_vectors=8)
    assert [before[fold] == after[fold] for fold in sorted(before)] == [False, False, True]


def test_a_later_record_does_not_touch_an_earlier_model(records):
    steps = {"protocol": "chronological", "train_hours": 240 / 3600, "test_hours": 120 / 3600}
    changed = [*records[:2], spoilt(records[2], 0, [(80, 110)]), records[3]]
    before, after = models(records, **steps, **QUICK), models(changed[::-1], **steps, **QUICK)
    assert {fold[0]: before[fold] == after[fold] for fold in before} == {
        "small_2": True,
        "small_3": False,
    }


def test_the_rest_of_a_recording_does_not_touch_a_model_of_its_start(long_recording):
    steps = {"protocol": "chronological", "train_hours": 0.125, "test_hours": 0.0625, **QUICK}
    changed = spoilt(long_recording, 450, [(130, 160), (350, 380), (500, 540)])
    before, after = models(long_recording, **steps), models(changed, **steps)
    assert list(before) == [("small_9", 450), ("small_9", 680)]
    assert before["small_9", 450] == after["small_9", 450]
    assert before["small_9", 680] != after["small_9", 675]


def test_chronological_steps_wait_for_a_seizure_and_split_none(long_recording):
    steps = {"protocol": "chronological", "train_hours": 100 / 3600, "test_hours": 200 / 3600}
    result = ictus.evaluate(long_recording, **steps, **QUICK)
    spans = [(span.start_s, span.end_s) for span in result.scored]
    assert spans == [(300, 500), (500, 700), (700, 900)]
    assert [trial.model.training.seizures for trial in result.trials] == [1, 2, 3]
    assert (result.to_dict()["seizures"], result.untested_seizures) == (3, 1)

    result = ictus.evaluate(long_recording, **steps | {"train_hours": 360 / 3600}, **QUICK)
    assert result.scored[0].start_s == 380 + scoring.LATE_S


def test_alarms_are_those_of_train_then_detect(records):
    for span in ictus.evaluate(records[:3], **QUICK).scored:
        others = [each for each in records[:3] if each is not span.recording]
        [detection] = ictus.detect(ictus.train(others, **QUICK), span.recording)
        assert list(detection.alarms) == span.alarms != []


def held_out_together(folder, **options):
    trials = ictus.evaluate(folder, **options, **QUICK).trials
    return sorted([span.recording.path.stem for span in trial.scored] for trial in trials)


def test_pieces_of_a_record_are_held_out_together(cohort):
    assert held_out_together(cohort / "ann") == [["a_t0", "a_t900"], ["b_t0"]]
    assert held_out_together(cohort / "ann", group_by=r"_t(\d+)") == [["a_t0", "b_t0"], ["a_t900"]]


def test_a_folder_of_patients_adds_up_each_alone(cli, cohort):
    both = cli("evaluate", cohort, "--kernel", "linear", "--json").json()
    alone = [ictus.evaluate(cohort / name, **QUICK).to_dict() for name in ("ann", "bob")]
    assert both["patients"] == [each["patients"][0] for each in alone]
    assert [(each["patient"], each["seizures"]) for each in both["patients"]] == [
        ("ann", 3),
        ("bob", 2),
    ]
    assert (both["folds"], both["seizures"]) == (4, 5)
    assert both["found"] == sum(each["found"] for each in alone) > 0


@pytest.mark.parametrize("same", ["ann=bob", "all"])
def test_folders_can_be_one_patient(cli, cohort, same):
    result = cli("evaluate", cohort, "--same-patient", same, "--kernel", "linear", "--json").json()
    assert (len(result["patients"]), result["folds"], result["seizures"]) == (1, 4, 5)


def test_patients_that_share_a_member_are_all_one(tmp_path):
    write_small(tmp_path, "a/x", "b/x", "c/x", "d/x")
    opened = open_recordings(tmp_path, Reading(same_patient=("a=b", "c=b")))
    patients = [recording.patient for recording in opened]
    assert patients[0] == patients[1] == patients[2] != patients[3]


def test_a_record_is_one_however_its_pieces_are_named(cohort, monkeypatch):
    monkeypatch.chdir(cohort)
    pieces = ["ann/a_t0.edf", cohort / "ann" / "a_t900.edf"]
    for reading in Reading(), Reading(group_by="^."):
        first, second = open_recordings(pieces, reading)
        assert first.record == second.record


@pytest.mark.parametrize(
    ("place", "flags", "cause"),
    [
        ("", ["--same-patient", "ann=cy"], "no patient cy"),
        ("ann", ["--group-by", "^a"], "b_t0.edf: --group-by ^a does not match"),
        ("ann/b_t0.edf", [], "at least two records"),
        ("ann", ["--protocol", "chronological"], "--train-hours"),
        ("ann", ["--protocol", "patient"], "at least two patients"),
    ],
)
def test_what_cannot_be_split_is_refused(cli, cohort, place, flags, cause):
    assert cause in cli("evaluate", cohort / place, *flags).refusal()


def test_minutes_of_background_give_no_daily_rate(cli, cohort):
    words = "evaluate", cohort / "bob", "--kernel", "linear"
    result, text = cli(*words, "--json").json(), cli(*words).out
    for summary in result, *result["patients"]:
        assert summary["false_alarms_per_day"] is None
        assert summary["false_alarms_per_day_interval"][1] > 1000
    assert "in 0.7 min of background: too little for a daily rate" in text
    assert not re.search(r"\d (a|per) day", text)

    line = summary_lines(result | Tally([], 3, 12.0).to_dict())["False alarms"]
    assert line == "3 in 12.0 h of background: 6 a day (95% interval 1.24 to 17.5)"


@pytest.mark.parametrize(
    ("events", "limits"),
    [(0, [0, 3.689]), (1, [0.025, 5.572]), (10, [4.795, 18.39]), (100, [81.364, 121.627])],
)
def test_the_interval_is_garwoods(events, limits):
    assert Tally([], events, 24).daily_interval() == pytest.approx(limits, abs=0.006)
    assert Tally([], events, 48).daily_interval()[1] == pytest.approx(limits[1] / 2, abs=0.006)


def span_of(seizures, alarms_s, start_s=0, end_s=1000):
    silence = np.broadcast_to(0.0, (1, 86_400 * RATE_HZ))
    recording = from_array(silence, RATE_HZ, seizures=seizures)
    inside = [each for each in recording.seizures if start_s <= each.onset_s < end_s]
    alarms = [Alarm(onset_s, 5.0) for onset_s in alarms_s]
    return scoring.ScoredTrack(recording, start_s, end_s, inside, alarms, np.empty(0), np.empty(0))


@pytest.mark.parametrize(
    ("alarms_s", "latency_s", "false_alarms"),
    [
        ([], None, 0),
        ([94], None, 1),
        ([95], 0, 0),
        ([103, 120], 3, 0),
        ([130], 30, 0),
        ([131, 190], None, 0),
        ([10, 104, 191], 4, 2),
    ],
)
def test_alarms_at_the_edges_of_a_seizure(alarms_s, latency_s, false_alarms):
    tally = Tally.of([span_of([(100, 130)], alarms_s)])
    assert (tally.latencies_s, tally.false_alarms) == ([latency_s], false_alarms)


@pytest.mark.parametrize(
    ("seizures", "start_s", "background_s"),
    [
        ([], 0, 1000),
        ([(100, 130)], 0, 905),
        ([(0, 30), (980, 1000)], 0, 885),
        ([(100, 130), (150, 160)], 0, 875),
        ([(100, 300), (150, 160)], 0, 735),
        ([(100, 130), (1002, 1030)], 150, 807),
        ([(2, 990)], 0, 0),
    ],
)
def test_background_is_the_time_in_which_an_alarm_is_false(seizures, start_s, background_s):
    span = span_of(seizures, np.arange(start_s, 1000) + 0.5, start_s)
    assert span.background_s == len(span.false_alarms) == background_s


def test_nothing_to_count_gives_no_figure():
    summary = Tally([], 0, 0).to_dict()
    assert {name for name, value in summary.items() if value is not None} == {
        "seizures",
        "found",
        "false_alarms",
        "background_hours",
        "unmonitored_hours",
    }


@pytest.mark.parametrize("start_s", [0, 5000])
def test_szcore_figures_are_timescorings(start_s):
    seizures = np.array([(100, 130), (600, 640), (1200, 1230), (1260, 1290), (2000, 2400)])
    alarms_s = np.array([75, 300, 340, 900, 1280, 1700, 2010, 2990])
    peer = EventScoring(
        Annotation(seizures.tolist(), 1, 3000),
        Annotation([(onset_s, onset_s + 5) for onset_s in alarms_s], 1, 3000),
    )
    span = span_of(seizures + start_s, alarms_s + start_s, start_s, start_s + 3000)
    assert 0 < peer.tp < peer.refTrue
    rates = {
        "sensitivity": peer.sensitivity,
        "precision": peer.precision,
        "f1": peer.f1,
        "false_positives_per_day": peer.fpRate,
    }
    scores = szcore_scores([span, replace(span, recording=replace(span.recording))])
    assert scores.pop("mean_over_subjects") == pytest.approx(rates)
    counts = {"events": peer.refTrue, "true_positives": peer.tp, "false_positives": peer.fp}
    assert scores == pytest.approx({n: 2 * c for n, c in counts.items()} | rates | {"subjects": 1})


def test_szcore_averages_over_subjects_where_ictus_pools():
    many = span_of([(100, 130), (400, 430), (700, 730)], [105, 405, 705])
    one = span_of([(100, 130)], [])
    scores = szcore_scores([many, replace(one, recording=replace(one.recording, patient="b"))])
    assert (scores["sensitivity"], scores["mean_over_subjects"]["sensitivity"]) == (0.75, 0.5)
