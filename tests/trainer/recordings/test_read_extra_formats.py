"""What the extra `formats` reads: MNE's files and objects, and workbooks."""

import datetime
import sys

import mne
import openpyxl
import pytest

import ictus
from edf_files import edf_bytes, microvolts, read, signal, spans, write
from ictus import IctusError, IctusWarning
from small_eeg import QUICK, samples, small

pytestmark = pytest.mark.filterwarnings("error::ictus.IctusWarning")
mne.set_log_level("error")


@pytest.fixture
def raw():
    recording = small(60, [(30, 50)], 1)
    info = mne.create_info([channel.label for channel in recording.channels], 256, "eeg")
    made = mne.io.RawArray(samples(recording) / 1e6, info)
    return made.set_annotations(mne.Annotations([5, 30], [0, 20], ["blink", "seizure"]))


def saved(raw, path):
    raw.save(path) if path.suffix == ".fif" else mne.export.export_raw(path, raw)
    return path


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a_raw.fif"])
def test_a_file_is_read_alone_in_its_folder_and_by_a_wildcard(raw, tmp_path, name):
    path = saved(raw, tmp_path / name)
    for named in (path, tmp_path, list(tmp_path.iterdir())):
        recording = read(named)
        assert microvolts(recording) == pytest.approx(1e6 * raw.get_data()[0], abs=1e-3)
        assert spans(recording) == [(30, 50)]
    assert ictus.detect(ictus.train(tmp_path, **QUICK), path)[0].alarms


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a.fif"])
def test_a_damaged_file_is_named(tmp_path, name):
    with pytest.raises(IctusError, match=f"{name}: MNE cannot read it"):
        read(write(tmp_path / name, b"\0\1" * 300))


def test_without_the_extra_the_error_says_what_to_install(raw, tmp_path, monkeypatch):
    header, book = saved(raw, tmp_path / "a.vhdr"), workbook(tmp_path / "b.xlsx", [])
    for library in ("mne", "openpyxl"):
        monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(IctusError, match=r"a\.vhdr: reading it takes mne.*ictus\[formats\]"):
        read(header)
    with pytest.raises(IctusError, match=r"b\.xlsx: reading it takes openpyxl.*ictus\[formats\]"):
        read(write(tmp_path / "c" / "c.edf", edf_bytes()), annotations=(book,))


def test_a_cropped_raw_and_a_list_of_times(raw, tmp_path):
    cropped = mne.io.read_raw(saved(raw, tmp_path / "a.vhdr")).crop(10)
    assert spans(read(cropped)) == [(20, 40)]
    whole, other = (write(tmp_path / name, "start,end\n20,40\n") for name in ("a.csv", "b.csv"))
    with pytest.raises(IctusError, match=r"starts 10 s into a\.eeg, which .* describes whole"):
        read(cropped, annotations=(whole,))
    with pytest.warns(IctusWarning, match="counted from the cropped start"):
        assert spans(read(cropped, annotations=(other,))) == [(20, 40)]


def test_the_detector_restarts_where_raws_were_joined(raw):
    model, joined = ictus.train(raw, **QUICK), mne.concatenate_raws([raw.copy(), raw.copy()])
    with pytest.warns(IctusWarning, match="joined at 60 s"):
        [found] = ictus.detect(model, joined)
    assert found.scores.tolist() == 2 * ictus.detect(model, raw)[0].scores.tolist()


def test_an_average_is_no_recording(raw):
    with pytest.raises(IctusError, match="is MNE's EvokedArray"):
        read(mne.make_fixed_length_epochs(raw, 4).average())


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    book.active.append(["About these lists"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "times",
    [
        (90.5, "120"),
        (datetime.time(23, 31, 30, 500_000), datetime.time(23, 32)),
        (datetime.timedelta(seconds=90.5), datetime.timedelta(minutes=2)),
        (datetime.datetime(2024, 3, 15, 23, 31, 30, 500_000), "2024-03-15 23:32"),
    ],
)
def test_a_workbook_beside_its_recordings(tmp_path, times):
    header = ["File", "Start", "End"]
    workbook(tmp_path / "all.xlsx", [["Title"], header, ["b", 1, 9]], [header, [], ["a", *times]])
    a, b = (write(tmp_path / f"{n}.edf", edf_bytes([signal(count=1)], 600)) for n in "ab")
    assert (spans(read(a)), spans(read(b))) == ([(90.5, 120)], [(1, 9)])


def test_a_formula_that_was_never_computed_is_no_empty_cell(tmp_path):
    workbook(tmp_path / "all.xlsx", [["file", "start", "end"], ["a", "=1+1", "=B2+5"]])
    with pytest.raises(IctusError, match=r"line 2: the start '=1\+1'"):
        read(write(tmp_path / "a.edf", edf_bytes(seconds=60)))
