"""model.json: what goes in, what comes back, and what is refused."""

import errno
import json
import os
import re
import shutil
from functools import reduce
from operator import getitem

import numpy as np
import pytest

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import write_files
from ictus_trainer.model.detection import detect
from ictus_trainer.model.loading import load_model
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.settings import Settings
from ictus_trainer.training.fitting import train


@pytest.fixture(scope="module", params=["rbf", "linear"])
def model(request, patient):
    return train(patient[:1], Settings().but(kernel=request.param))


@pytest.fixture
def path(model, tmp_path):
    model.save(tmp_path / "model.json")
    return tmp_path / "model.json"


def edit(path, place, change):
    fields = json.loads(path.read_text())
    *parents, last = place.split(".")
    parent = reduce(getitem, parents, fields)
    parent[last] = change(parent[last]) if callable(change) else change
    path.write_text(json.dumps(fields))


def trained_bytes(inputs, path, **options):
    train(open_recordings(inputs), Settings().but(**options)).save(path)
    return path.read_bytes()


def test_round_trip(model, path, patient):
    loaded, content = load_model(path), path.read_bytes()
    assert (loaded, loaded.id) == (model, model.id)
    np.testing.assert_array_equal(*(detect(m, patient[1:2])[0].scores for m in (loaded, model)))
    loaded.save(path)
    assert path.read_bytes() == content


def test_the_id_follows_the_tables_but_not_the_training_notes(model, path):
    edit(path, "training.hours", 99.0)
    assert load_model(path).id == model.id
    edit(path, "detector.svm.classifier.bias", lambda bias: bias + 1)
    assert load_model(path).id != model.id


def test_the_same_inputs_and_seed_give_the_same_bytes(patient_folder, tmp_path):
    files, path = sorted(patient_folder.glob("*.edf")), tmp_path / "model.json"
    first = trained_bytes(patient_folder, path, seed=1)
    assert trained_bytes(files[::-1], path, seed=1) == first
    trained_bytes(files, path, seed=2)
    assert json.loads(path.read_bytes())["detector"] != json.loads(first)["detector"]


def test_no_name_from_a_header_or_path_reaches_the_file(patient_folder, tmp_path):
    plain, named = patient_folder / "synthetic_1.edf", tmp_path / "Surname.edf"
    content = bytearray(plain.read_bytes())
    content[8:88] = b"MRN-4711 F 02-MAY-1951 Given_Surname".ljust(80)
    content[88:168] = b"Startdate 02-MAR-2002 EEG-0815 Technician Amplifier".ljust(80)
    content[168:176] = b"02.03.02"
    named.write_bytes(content)
    shutil.copy(patient_folder / "synthetic_1_events.tsv", tmp_path / "Surname_events.tsv")
    first, second = (
        trained_bytes(named, tmp_path / "a.json"),
        trained_bytes(plain, tmp_path / "b.json"),
    )
    assert re.sub(b"[0-9a-f]{64}", b"", first) == re.sub(
        b"[0-9a-f]{64}", b"", second
    )  # the files' hashes


@pytest.mark.parametrize(
    ("place", "change", "cause"),
    [
        ("format", "other", "not an ictus model"),
        ("format_version", 4, "version 4, newer .* Upgrade ictus"),
        ("format_version", "1", "damaged .format_version"),
        ("alarm.run", 0, "damaged .alarm.run"),
        ("alarm.run", 2.5, "damaged .alarm.run"),
        ("alarm.snooze", 1, "damaged .alarm.snooze"),
        ("sampling.channels", ["C3"], "another number of channels"),
        ("detector", None, "no detector"),
        ("detector.name", "oracle", "no detector 'oracle'"),
        ("detector.front_end.hop_frames", 1 << 20, "could overflow"),
        ("detector.svm.classifier.bias", 2**31 - 1, "score could overflow"),
        ("detector.svm.original.intercept", float("nan"), "finite"),
        ("detector.svm.standardiser.gains", lambda old: old[1:], "differ in length"),
        *(
            ("detector.svm.standardiser.gains", lambda old, x=x: [x, *old[1:]], "1-D table")
            for x in (65536, 10**30, 0.5, "1", None, [1], True)
        ),
    ],
)
def test_a_bad_field_is_named(path, place, change, cause):
    edit(path, place, change)
    with pytest.raises(IctusError, match=rf"model\.json: .*{cause}"):
        load_model(path)


@pytest.mark.parametrize(
    "content",
    [b"", b'{"format": "ictus-model", "form', b"\xff\x00\x80", b"[]", b"[" * 100_000],
    ids=["empty", "cut short", "binary", "a list", "deeply nested"],
)
def test_a_file_that_is_no_model(tmp_path, content):
    (tmp_path / "model.json").write_bytes(content)
    with pytest.raises(IctusError, match=r"model\.json: is not an? "):
        load_model(tmp_path / "model.json")


def test_a_missing_file(tmp_path):
    with pytest.raises(IctusError, match=r"absent\.json: cannot be read"):
        load_model(tmp_path / "absent.json")


def test_a_full_disk_leaves_the_old_model(model, path, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(IctusError, match=r"model\.json: cannot be written .No space"):
        model.save(path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_files_are_written_all_or_none(tmp_path):
    (tmp_path / "second").mkdir()
    with pytest.raises(IctusError, match="second: is a folder"):
        write_files({tmp_path / "first": "1", tmp_path / "second": "2"})
    assert [file.name for file in tmp_path.iterdir()] == ["second"]
