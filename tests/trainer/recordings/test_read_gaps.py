"""EDF+D: a gap restarts the detector, and shifts no annotation."""

import numpy as np
import pytest

import ictus
from edf_files import edf_bytes, read, signal, spans, write
from ictus import IctusError, IctusWarning
from small_eeg import QUICK, recording_of, samples, small


def test_annotations_keep_their_times(tmp_path):
    content = edf_bytes(starts_s=[0.25, 1.25, 100.25, 101.25], marks=[(100.75, 1, "Seizure")])
    [found] = ictus.inspect(write(tmp_path / "a.edf", content))["recordings"]
    assert (found["duration_s"], found["gaps"]) == (102, [[2, 100]])
    assert found["seizures"] == [[100.5, 101.5]]
    write(tmp_path / "a.csv", "start,end\n23:31:40.75,23:31:41.75\n")
    assert spans(read(tmp_path / "a.edf")) == [(100.5, 101.5)]


def test_the_detector_restarts_after_a_gap(tmp_path):
    model = ictus.train(small(60, [(30, 50)], 1), **QUICK)
    whole = samples(small(70, [(40, 65)], 2)).round()
    signals = [
        signal(name, row, count=256)
        for name, row in zip(model.sampling.channels, whole, strict=True)
    ]
    content = edf_bytes(signals, starts_s=[*range(20), *range(1000, 1050)])
    [found] = ictus.detect(model, write(tmp_path / "a.edf", content))
    parts = [recording_of(part, None, "part") for part in np.split(whole, [20 * 256], axis=1)]
    before, after = ictus.detect(model, parts)
    assert found.scores.tolist() == [*before.scores, *after.scores]
    assert found.times_s.tolist() == [*before.times_s, *(1000 + after.times_s)]
    assert 1020 < found.alarms[-1].onset_s < 1035


def test_a_gap_in_a_file_that_claims_to_have_none(tmp_path):
    path = write(tmp_path / "a.edf", edf_bytes(starts_s=[0, 1, 2, 50, 51], kind="EDF+C"))
    with pytest.warns(IctusWarning, match="marked continuous"):
        assert [each.start_s for each in read(path).stretches] == [0, 50]


def test_rounded_record_times_are_no_gap(tmp_path):
    path = write(tmp_path / "a.edf", edf_bytes(starts_s=[0, 1.0004, 1.9996, 3]))
    assert len(read(path).stretches) == 1


@pytest.mark.parametrize("fields", [{"starts_s": [0, 5, 3]}, {"kind": "EDF+D"}])
def test_gaps_that_cannot_be_placed_are_refused(tmp_path, fields):
    with pytest.raises(IctusError, match="missing or goes backwards"):
        read(write(tmp_path / "a.edf", edf_bytes(**fields)))
