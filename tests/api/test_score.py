import csv
import shutil

import pytest
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

import ictus
from ictus_trainer.recordings.synthetic import write_edf
from small_eeg import QUICK, recording_of, samples, small, write_small

DURATION_S = 1200
MARKED = [(100, 130), (1000, 1030)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A model, and EEG with a seizure that is found, one unmarked, and a mark on nothing."""
    root = tmp_path_factory.mktemp("score")
    (root / "train").mkdir()
    ictus.train(write_small(root / "train", "a", "b"), root / "model.json", **QUICK)
    microvolts = samples(small(DURATION_S, [(100, 130), (500, 530)], 7))
    write_edf(recording_of(microvolts, MARKED, "later"), root / "later" / "later.edf")
    return root


def test_it_agrees_with_detect_scored_by_timescoring(folder, cli, tmp_path):
    model, later = folder / "model.json", folder / "later"
    assert cli("detect", model, later, "-o", tmp_path).status == 0
    with (tmp_path / "later_events.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["eventType"] == "sz"]
    alarms = [(float(r["onset"]), float(r["onset"]) + float(r["duration"])) for r in rows]
    peer = EventScoring(*(Annotation(events, 1, DURATION_S) for events in (MARKED, alarms)))
    own = cli("score", model, later, "--json").json()
    assert (
        (own["seizures"], own["found"], own["false_alarms"]) == (2, peer.tp, peer.fp) == (2, 1, 1)
    )
    assert own["latency_median_s"] == pytest.approx(alarms[0][0] - 100, abs=0.01)
    assert own["szcore"]["f1"] == pytest.approx(peer.f1, abs=0.001)
    assert own["trained_on"] == []


@pytest.mark.parametrize(
    ("flag", "met", "missed"),
    [("--min-sensitivity", 0.5, 0.6), ("--max-false-alarms", 100, 50), ("--max-latency-s", 15, 1)],
)
def test_a_missed_limit_exits_with_1(folder, cli, flag, met, missed):
    words = ["score", folder / "model.json", folder / "later", flag]
    assert cli(*words, met).status == 0
    [failure] = cli(*words, missed, "--json").json(1)["failures"]
    assert flag in failure


def test_a_gate_does_not_pass_on_nothing_or_on_a_blind_detector(folder):
    microvolts = samples(small(120, [], 3))
    microvolts[:, 60 * 256 :] = 0
    with pytest.warns(ictus.IctusWarning, match="not monitored"):
        result = ictus.score(
            folder / "model.json",
            recording_of(microvolts, [], "flat"),
            min_sensitivity=0.1,
            max_unmonitored=0.3,
        )
    assert ["cannot be measured" in each for each in result.failures] == [True, False]


def test_a_training_recording_is_known_under_another_name(folder, cli, tmp_path):
    for ending in (".edf", "_events.tsv"):
        shutil.copy(folder / "train" / f"a{ending}", tmp_path / f"new{ending}")
    outcome = cli("score", folder / "model.json", tmp_path, "--report", tmp_path / "r.html")
    for text in (outcome.err, (tmp_path / "r.html").read_text()):
        assert "new.edf: was in the model" in text
