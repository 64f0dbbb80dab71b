"""The stated limits, headers that overstate, and names that must stay text."""

import csv
import io
import os
import tracemalloc
import zipfile

import numpy as np
import pytest

import ictus
from c_support import run
from edf_files import edf_bytes, read, signal, write
from ictus import IctusError, IctusWarning
from ictus.studies.study import Study
from small_eeg import QUICK, samples, small
from support import tool

HOSTILE = ["a*/b/*", 'say "1"', "back\\", "<script>x", "=SUM(A1)", "new\nline"]


@pytest.fixture
def in_little_memory():
    tracemalloc.start()
    yield
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 4 << 20


@pytest.mark.parametrize(("channels", "rate_hz"), [(256, 64), (1, 32_768)])
def test_many_channels_and_a_high_rate_train(tmp_path, channels, rate_hz):
    rows = np.random.default_rng(0).normal(0, 20, (channels, 40 * rate_hz))
    rows[:, 20 * rate_hz :] += 150 * np.sin(2 * np.pi * 6 * np.arange(20 * rate_hz) / rate_hz)
    signals = [signal(f"G{n}", row, count=rate_hz) for n, row in enumerate(rows)]
    path = write(tmp_path / "a.edf", edf_bytes(signals, 40, marks=[(20, 20, "sz")]))
    model = ictus.train(path, **QUICK)
    assert (len(model.sampling.channels), model.sampling.rate_hz) == (channels, rate_hz)
    assert 20 < ictus.detect(model, path)[0].alarms[0].onset_s < 32


def test_thirty_days_open_without_being_loaded(tmp_path, in_little_memory):
    seconds = 30 * 86_400
    path = write(tmp_path / "a.edf", edf_bytes(seconds=1, records=seconds))
    os.truncate(path, 512 + 128 * (seconds - 1))  # sparse, so it takes no room
    with path.open("ab") as file:
        file.write(np.full(64, 7, "<i2").tobytes())
    write(tmp_path / "a.csv", f"start,end\n{seconds - 30},{seconds}\n")
    recording = read(path)
    assert recording.duration_s == recording.seizures[0].end_s == seconds
    assert recording.source.read([0], 64 * seconds - 65, 64 * seconds).tolist() == [[0] + [7] * 64]


def test_more_records_than_the_file_holds(tmp_path, in_little_memory):
    path = write(tmp_path / "a.edf", edf_bytes(records=99_999_999, marks=[(0, 1, "sz")]))
    with pytest.warns(IctusWarning, match="2 whole data records of 99999999"):
        assert ictus.inspect(path)["recordings"][0]["duration_s"] == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (edf_bytes(signal_count=9999), "too short for its header"),
        (edf_bytes([signal("C3", np.zeros(8), count=99_999_999)]), "no whole data record"),
        (edf_bytes(record_s=99_999_999), "the limit is 366"),
        (edf_bytes(starts_s=[0, 10**11]), "the limit is 366"),
    ],
    ids=["signals", "samples", "duration", "gap"],
)
def test_other_claims_are_refused(tmp_path, in_little_memory, content, cause):
    with pytest.raises(IctusError, match=cause):
        read(write(tmp_path / "a.edf", content))


def test_an_array_file_that_claims_more_than_it_holds(tmp_path, in_little_memory):
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (2, 10**9)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(IctusError, match="is damaged"):
        read(tmp_path / "a.npy", rate=256)


def test_an_archive_that_claims_more_than_it_holds(tmp_path, in_little_memory):
    header = {"descr": "<f8", "fortran_order": False, "shape": (2, 10**8)}
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("data.npy", "w") as file:
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(IctusError, match="is damaged"):
        read(tmp_path / "a.npz", rate=256)


def test_too_many_channels_for_a_model():
    with pytest.raises(IctusError, match="up to 1024 channels"):
        ictus.train(ictus.from_array(np.zeros((1025, 1100)), 256, seizures=[]))


@pytest.fixture
def hostile(tmp_path):
    for seed in (1, 2):
        rows = samples(small(60, [(30, 50)], seed))[[0, 1, 2, 3, 1, 2]]
        signals = [signal(*pair, count=256) for pair in zip(HOSTILE, rows, strict=True)]
        write(tmp_path / "p" / f"<i>{seed}.edf", edf_bytes(signals, 60, marks=[(30, 20, "sz")]))
    return tmp_path / "p"


def test_labels_from_a_file_stay_text_in_c(hostile, tmp_path):
    ictus.train(hostile, tmp_path / "model.json", **QUICK)
    ictus.generate(tmp_path / "model.json", folder := tmp_path / "c")
    write(
        folder / "main.c",
        '#include <stdio.h>\n#include "ictus.h"\n'
        "int main(void) { return fputs(ICTUS_CHANNEL_NAMES, stdout) < 0; }\n",
    )
    run(tool("gcc"), "-std=c99", "-Wall", "-Werror", *folder.glob("*.c"), cwd=folder)
    assert run(folder / "a.out") == ",".join(HOSTILE)


def test_labels_from_a_file_stay_text_in_html(hostile, tmp_path, monkeypatch):
    monkeypatch.setattr("ictus.api.evaluate.device_cost", lambda *_: None)  # spares a compiler
    ictus.evaluate(hostile, report=tmp_path / "r.html", jobs=1, **QUICK)
    page = (tmp_path / "r.html").read_text()
    for raw, escaped in [("<script>x", "&lt;script&gt;x"), ("<i>1.edf", "&lt;i&gt;1.edf")]:
        assert (raw in page, escaped in page) == (False, True)


def test_labels_stay_text_in_csv_and_on_the_terminal(cli, hostile):
    study = Study("channels", [{"added": label} for label in HOSTILE], [], [], [], [])
    cells = [row["added"] for row in csv.DictReader(io.StringIO(study.to_csv()))]
    assert cells == [label.replace("=", "'=") for label in HOSTILE]
    assert "new\\x0aline" in cli("inspect", hostile).out
