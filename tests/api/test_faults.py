"""Each channel's faults, from `detect`, `score` and the report. The EEG is synthetic."""

import re

import numpy as np
import pytest

import ictus
from ictus_trainer.recordings.synthetic import write_edf
from small_eeg import QUICK, samples, small

NAMES = [f"E{number}" for number in range(100)]


def wide(seed):
    parts = [samples(small(120, [(20, 40)], seed + n)) for n in range(5)]
    return np.tile(np.concatenate(parts), (5, 1))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """100 channels. All but the last 10 are flat from 60 s, in pairs, each longer than the last."""
    root, microvolts = tmp_path_factory.mktemp("faults"), wide(10)
    ictus.train(ictus.from_array(wide(0), 256, NAMES, [(20, 40)]), root / "model.json", **QUICK)
    write_edf(ictus.from_array(microvolts, 256, NAMES, [(20, 40)]), root / "good.edf")
    for channel in range(90):
        microvolts[channel, 256 * 60 : 256 * (70 + channel // 2)] = 0
    write_edf(ictus.from_array(microvolts, 256, NAMES, [(20, 40)]), root / "bad.edf")
    return root


def test_detect_says_when_and_score_agrees_on_how_long(folder, cli):
    given = folder / "model.json", folder / "bad.edf"
    [found] = ictus.detect(*given)
    assert list(found.faults) == NAMES[:90]
    for channel, (name, [(start_s, end_s)]) in enumerate(found.faults.items()):
        assert 60 <= start_s <= 65 and 0 <= end_s - (70 + channel // 2) <= 10
        assert end_s - start_s == found.faulty_s[name]
    [listed] = cli("detect", *given, "--json").json()["recordings"]
    assert listed["faults"]["E0"] == [list(found.faults["E0"][0])]
    assert ictus.score(*given).faulty_s == found.faulty_s


def test_the_terminal_lists_the_worst_and_the_report_all(folder, cli, tmp_path):
    given = folder / "model.json", folder / "bad.edf"
    lines = [
        line for line in cli("detect", *given).out.splitlines() if re.search(" fault[sy] ", line)
    ]
    assert re.search(r"E8\d.* faulty for \d+ s: 6\d to 1\d\d s", lines[0])
    assert len(lines) == 9 and "more channels" in lines[-1]
    scored = cli("score", *given, "--report", tmp_path / "r.html")
    assert re.search(r"Faults +E8\d for \d+ s, .* and 85 more\n", scored.out)
    section = (tmp_path / "r.html").read_text().split("Channel faults")[1].split("</section>")[0]
    assert sorted(re.findall(r"<span>(E\d+)<", section)) == sorted(NAMES[:90])


def test_no_fault_takes_one_word(folder, cli):
    given = folder / "model.json", folder / "good.edf"
    assert "fault" not in cli("detect", *given).out.replace(str(folder), "")
    assert re.search("Faults +none\n", cli("score", *given).out)


def test_a_model_that_does_not_look_does_not_say_none():
    model = ictus.train(small(60, [(30, 50)], 1), guard="off", **QUICK)
    assert ictus.score(model, small(60, [(30, 50)], 2)).faulty_s is None
