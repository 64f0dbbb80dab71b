import ast
import re
from pathlib import Path

import pytest

import ictus
from ictus_trainer import detectors
from small_eeg import small
from support import CHECKOUT


def test_one_module_is_enough_to_train_evaluate_and_report(monkeypatch, tmp_path):
    toy = str(Path(__file__).with_name("toy"))
    monkeypatch.setattr(detectors, "__path__", [*detectors.__path__, toy])
    *training, unseen = (small(120, [(40, 70)], seed) for seed in range(4))

    ictus.train(training, tmp_path / "model.json", detector="loudness", max_channels=2)
    [alarm] = ictus.detect(tmp_path / "model.json", unseen)[0].alarms
    assert 40 < alarm.onset_s < 60

    result = ictus.evaluate(training, detector="loudness", report=tmp_path / "report.html")
    assert result.to_dict()["found"] == 3
    assert "<b>3 of 3</b>" in (tmp_path / "report.html").read_text()
    with pytest.raises(ictus.IctusError, match="loudness detector runs on the host only"):
        ictus.generate(tmp_path / "model.json", tmp_path / "c")


def probes_in(source):
    """Lines that ask a detector or a front end what it has, or compare a detector's name."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr", "vars"):
            if re.search("detector|front_end|machine|bank", ast.unparse(node.args[0])):
                yield node.lineno
        elif isinstance(node, ast.Compare):
            constants = {each.value for each in ast.walk(node) if isinstance(each, ast.Constant)}
            if "detector" in ast.unparse(node) and constants & set(detectors.detector_names()):
                yield node.lineno


@pytest.mark.parametrize(
    "line",
    [
        "getattr(model.detector, 'streams', None)",
        "hasattr(front_end, 'decimator')",
        "vars(model.detector)['svm']",
        "model.detector.name == 'svm'",
        "settings.detector in ('qda', 'gotman')",
    ],
)
def test_a_probe_is_noticed(line):
    assert list(probes_in(line)) == [1]


def test_nothing_knows_a_detector_by_its_attributes_or_its_name():
    folders = (CHECKOUT / name for name in ("ictus", "trainer", "codegen", "host_sim"))
    sources = {path: path.read_text() for folder in folders for path in folder.rglob("*.py")}
    assert sources
    assert [f"{path}:{line}" for path, text in sources.items() for line in probes_in(text)] == []
