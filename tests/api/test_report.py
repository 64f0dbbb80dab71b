from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import ictus
from ictus.reports import events, importance
from ictus.reports.eeg import COLUMNS, Marks, eeg_picture, envelope
from ictus.reports.evaluation import Evaluation
from ictus.reports.page import render
from ictus.reports.trade_off import sweep
from ictus_trainer.learning.scoring import Tally
from ictus_trainer.recordings.recording import Channel, Stretch
from ictus_trainer.runtime.alarm import Alarm

NAMES = ["$\\frac{$", "<script>\"'é脳"]
FILE = "<img src=x onerror='a'>&$脳"


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def recording(seed):
    """Synthetic. The seizure is a rhythm of 6 Hz, on the second channel alone."""
    samples = np.random.default_rng(seed).normal(0, 20, (2, 100 * 256))
    samples[1, 60 * 256 : 85 * 256] += 150 * np.sin(2 * np.pi * 6 * np.arange(25 * 256) / 256)
    return replace(
        ictus.from_array(samples, 256, seizures=[(60, 85)]),
        path=Path(f"{FILE}{seed}\udcff.edf"),
        channels=tuple(Channel(name, 256) for name in NAMES),
        patient="<b>P</b>",
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path, found = tmp_path_factory.mktemp("report") / "report.html", {}
    path.write_text("<!DOCTYPE html>An earlier report.")

    given = []

    def spy(*arguments):
        given.extend(arguments)
        found.update(importance.measure_importance(*arguments))
        return found

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ictus.api.evaluate.device_cost", lambda *_: None)  # spares a compiler's time
        patch.setattr("ictus.api.evaluate.measure_importance", spy)
        evaluation = ictus.evaluate([recording(1), recording(2)], report=path)
    return SimpleNamespace(
        evaluation=evaluation, content=path.read_bytes(), importance=found, given=given
    )


def test_the_page_stands_alone_and_names_stay_text(run):
    page = Page(run.content)
    assert "script" not in page.tags
    assert page.tags.count("img") == 3
    assert all(link.startswith(("#", "data:image/png;base64,")) for link in page.links)
    for words in (*NAMES, FILE, "<b>P</b>", "2 of 2 seizures", "seen on test data"):
        assert words in page.text


def test_the_same_evaluation_gives_the_same_bytes(run):
    assert render([(run.evaluation, run.importance)]) == run.content


def test_importance_finds_the_channel_of_the_seizure(run):
    [found] = run.importance.values()
    assert found.channels[NAMES[1]] > 0.8 > 0.2 > found.channels[NAMES[0]]


def test_importance_names_the_one_feature_that_a_detector_with_memory_reads(run, monkeypatch):
    detector = run.evaluation.trials[0].model.detector
    names = detector.front_end.feature_names(256)

    def scores(_, features):
        return np.convolve(features[:, 1, names.index("4-8 Hz")], [1, 1, 1])[:-2]

    monkeypatch.setattr(type(detector), "scores", scores)
    [found] = importance.measure_importance(*run.given).values()
    assert found.features.pop("4-8 Hz") == found.channels[NAMES[1]] == pytest.approx(1, abs=0.05)
    assert {*found.features.values(), found.channels[NAMES[0]]} == {0}


def test_the_sweep_passes_through_the_result(run):
    results = sweep(run.evaluation.trials)
    assert results[0] == Tally.of(run.evaluation.scored).to_dict()
    assert results[min(results)] != results[max(results)]


def test_beyond_the_limit_missed_seizures_keep_their_pictures(run, monkeypatch):
    monkeypatch.setattr(events, "MAX_PICTURES", 1)
    first, last = run.evaluation.trials
    last = replace(last, scored=[replace(last.scored[0], alarms=[Alarm(20, 3)])])
    [drawn] = events.worth_a_picture(events.events_of([first, last]))
    assert drawn.is_missed
    cost = {"measured": False, "flash_bytes": 1234, "ram_bytes": 56}
    page = Page(
        render([(Evaluation(run.evaluation.options, "record", [first, last], 0, cost), {})])
    )
    assert page.tags.count("img") == 2
    for words in ("1 of the 3 seizures and false alarms", "at 20.0 s, for 3 s", "estimated"):
        assert words in page.text


def test_a_picture_reads_only_what_it_shows_across_a_gap(run):
    whole, reads = recording(1), []

    def read(channels, start, stop):
        reads.append((start / 256, stop / 256))
        return whole.source.read(channels, start, stop)

    stretches = Stretch(0, 50), Stretch(60, 50, 50)
    broken = replace(whole, stretches=stretches, source=SimpleNamespace(read=read))
    model, marks = run.evaluation.trials[0].model, Marks(np.empty(0), np.empty(0))
    assert eeg_picture(broken, model, 45, 70, marks).startswith(b"\x89PNG")
    assert reads == [(45, 50), (50, 60)]


def test_decimation_keeps_a_spike_of_one_sample():
    trace = np.zeros((1, 100_003))
    trace[0, 777], trace[0, -1] = 9, -4
    _, kept = envelope(np.arange(100_003.0), trace)
    assert (kept.shape, kept.max(), kept.min()) == ((1, 2 * COLUMNS), 9, -4)


@pytest.mark.parametrize(
    ("name", "cause"), [(".", "is a folder"), ("a.edf", "not HTML"), ("a.edf/r.html", "a file")]
)
def test_a_bad_place_is_refused_before_any_recording_is_opened(cli, tmp_path, name, cause):
    (tmp_path / "a.edf").write_text("0       EEG")
    assert cause in cli("evaluate", tmp_path / "absent", "--report", tmp_path / name).refusal()
    assert (tmp_path / "a.edf").read_text() == "0       EEG"
