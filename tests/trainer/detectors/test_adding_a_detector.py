from pathlib import Path

import pytest

import ictus
from ictus_trainer import detectors
from small_eeg import small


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
