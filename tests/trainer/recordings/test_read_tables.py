"""Samples in text files, numpy's files and raw dumps."""

import numpy as np
import pytest

import ictus
from edf_files import microvolts, read, write
from ictus import IctusError, IctusWarning
from support import shared

pytestmark = pytest.mark.filterwarnings("error")
SAMPLES = np.random.default_rng(0).integers(-2000, 2000, (2, 50)) / 4
TOLD = {"rate": 250, "unit": "uV"}


def table(header, times=None, separator=","):
    columns = SAMPLES if times is None else [times, *SAMPLES]
    rows = (separator.join(f"{value:g}" for value in row) for row in zip(*columns, strict=True))
    return "".join(f"{line}\n" for line in [*header.splitlines(), *rows])


def check(recording, labels=("C3", "C4"), scale=1):
    found = [(each.label, each.rate_hz, each.is_in_uv) for each in recording.channels]
    assert found == [(label, 250, True) for label in labels]
    assert recording.source.read([0, 1], 0, 50) == pytest.approx(scale * SAMPLES)
    assert recording.duration_s == 0.2


CLEAN = table("time,C3 (\xb5V),C4 (uV)", np.arange(50) / 250)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("-", "\N{MINUS SIGN}"),
        f"Exported on Monday\n\n{CLEAN}",
        f"# {CLEAN}",
        f"```\n{CLEAN}```\n",
        table("time,C3,C4\ns,uV,uV", np.arange(50) / 250),
        table("time,C3_uV,C4_uV", 7 + np.arange(50) / 250),
    ],
    ids=range(16),
)
def test_a_table_however_it_was_saved(tmp_path, content):
    check(read(write(tmp_path / "a.csv", content)))


@pytest.mark.parametrize(
    ("heading", "step"),
    [
        *((name, 0.004) for name in ["t", "Time", "times", "TIMESTAMP", "Time (s)", "seconds"]),
        *((name, 4) for name in ["time_ms", "Time [ms]", "t/ms", "time in ms", "time_stamp_ms"]),
        ("time_us", 4000),
    ],
)
def test_a_column_of_times_gives_the_rate(tmp_path, heading, step):
    path = write(tmp_path / "a.csv", table(f"{heading},C3,C4", step * np.arange(50)))
    check(read(path, unit="mV"), scale=1000)


def test_numbers_as_channel_names(tmp_path):
    path = write(tmp_path / "a.csv", table("time (s),1,2", np.arange(50) / 250))
    check(read(path, unit="uV"), ("1", "2"))


def test_rounded_times_give_the_round_rate_and_show_a_gap(tmp_path):
    rows = "".join(f"{i / 256:.3f},{i % 7}\n" for i in [*range(512), *range(1024, 1536)])
    [found] = ictus.inspect(write(tmp_path / "a.csv", f"time,C3\n{rows}"))["recordings"]
    assert (found["channels"][0]["rate_hz"], found["gaps"]) == (256, [[2, 4]])


@pytest.mark.parametrize(
    ("content", "options", "labels"),
    [
        (table("C3\tC4", separator="\t"), {}, ("C3", "C4")),
        (table(",C3,C4", range(50)), {}, ("C3", "C4")),
        (table(""), {}, ("CH1", "CH2")),
        (table("", separator=" "), {"columns": ("A", "B")}, ("A", "B")),
    ],
    ids=["headings", "a data frame's index", "no headings", "--columns"],
)
def test_a_table_without_times(tmp_path, content, options, labels):
    path = write(tmp_path / "a.tsv", content)
    check(read(path, **TOLD, **options), labels)
    with pytest.raises(IctusError, match=r"a\.tsv: .*--rate"):
        read(path, **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("C3,C4\n1,2\n3,#DIV/0!\n", "line 3: '#DIV/0!' is not a number"),
        ("C3,C4\n1,oops\n3,4\n", "line 2: 'oops' is not a number"),
        ("C3,C4\n1,2\n3\n", "line 3: has 1 cells"),
        ("C3;C4\n1,234;2,345\n", "--decimal"),
        ("1,5\n-2,25\n", "two columns, or one with a decimal comma"),
        ("time,C3\n0,1\n0.004,2\n0.004,3\n", "line 4: the times do not rise"),
        ("time,C3\n0,1\n4,2\n8,3\n", r"time \(ms\)"),
        ("", "no row of numbers"),
    ],
)
def test_a_slip_or_a_doubt_is_named(tmp_path, content, cause):
    with pytest.raises(IctusError, match=rf"a\.csv.*{cause}"):
        read(write(tmp_path / "a.csv", content), **TOLD)


@pytest.mark.parametrize("name", ["S/S001.txt", "N/N001.TXT"])
def test_bonn(name):
    path = shared("bonn", name)
    recording = read(path, rate=173.61, unit="0.5uV")
    assert microvolts(recording).tolist() == (np.loadtxt(path) / 2).tolist()
    assert recording.duration_s == 4097 / 173.61


def test_bonn_trains_from_a_list_of_its_seizures(tmp_path):
    names = [f"{kind}/{kind}00{number}.txt" for kind in "SZ" for number in (1, 2, 3)]
    rows = "".join(f"{name},{'0,23.5' if name[0] == 'S' else ','}\n" for name in names)
    model = ictus.train(
        [shared("bonn", name) for name in names],
        annotations=write(tmp_path / "list.csv", f"file,start,end\n{rows}"),
        **{"rate": 173.61, "unit": "uV", "same_patient": "all", "kernel": "linear"},
    )
    assert (model.training.recordings, model.training.seizures) == (6, 3)
    assert model.sampling.rate_hz == 173.61


@pytest.mark.parametrize("array", [SAMPLES, SAMPLES.T, SAMPLES.astype(">f4")], ids=range(3))
def test_npy_either_way_round(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    check(read(tmp_path / "a.npy", **TOLD), ("CH1", "CH2"))


def test_npz_with_its_own_rate_names_and_unit(tmp_path):
    np.savez(tmp_path / "a.npz", data=SAMPLES, fs=250, channels=["C3", "C4"], unit="mV")
    check(read(tmp_path / "a.npz"), scale=1000)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"a": SAMPLES, "b": SAMPLES}, "unclear which"),
        ({"data": np.array([{}, {}])}, "Python objects"),
        ({"data": np.zeros((2, 3, 4))}, "shaped"),
        ({"data": SAMPLES, "channels": ["C3"]}, "2 channels, but 1"),
    ],
)
def test_an_unclear_npz_is_refused(tmp_path, arrays, cause):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(IctusError, match=cause):
        read(tmp_path / "a.npz", **TOLD)


def test_a_dump(tmp_path):
    frames = (4 * SAMPLES.T).astype("<i2").tobytes()
    options = {"rate": 250, "unit": "0.25uV", "columns": ("C3", "C4")}
    check(read(write(tmp_path / "a.bin", frames), **options))
    with pytest.warns(IctusWarning, match="part of a frame"):
        check(read(write(tmp_path / "a.bin", frames + b"\0\0"), **options))
    with pytest.raises(IctusError, match="--columns, --rate and --unit"):
        read(tmp_path / "a.bin")
