"""Files as recorders write them: which columns are EEG, at what rate, and in how much memory."""

import bz2
import io
import pickle
import tracemalloc
import wave

import numpy as np
import pytest

import ictus
from edf_files import edf_bytes, microvolts, read, spans, write
from ictus import IctusError, IctusWarning
from ictus_trainer.recordings.formats.szcore import format_events

pytestmark = pytest.mark.filterwarnings("error")
NOISE = np.random.default_rng(0).normal(0, 30, (4, 1000)).round(2)


def used(recording, **options):
    [found] = ictus.inspect(recording, **options)["recordings"]
    return [channel["label"] for channel in found["channels"] if not channel["left_out"]]


def rows(*columns, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("eeg", "others"),
    [
        ("EEG 1,EEG 2", "Accelerometer X,Gyroscope Z,Battery Level,Counter,Validation Indicator"),
        ("EEG.AF3,EEG.T7", "EEG.Counter,EEG.RawCq,CQ.AF3,EQ.T7,POW.AF3.Theta,MOT.Q0x,MarkerType"),
        ("Fp1,Fp2", "AccX,acc_y,PPG,Attention,Meditation,Analog 1,EXG1"),
        ("EXG Channel 0,EXG Channel 1", "Digital Channel 2,Other.1,Packet,Not Used"),
        ("POL LA1,POL LA2,ACC1,MAG2,IMP3", "POL $LA1,POL DC03,EKG1"),
        ("C3,C4,A1,SP2,FCC3h,AFpz,C3:A2,BTEleft SD,Left ear,EEG extra", "Position,Light"),
        ("Analog 1,Analog 2", "Packet number"),
        ("left,right,front", "Temp"),
        ("one,two", ""),
    ],
)
def test_eeg_is_told_from_what_else_a_recorder_stores(eeg, others):
    eeg, labels = eeg.split(","), [*filter(None, others.split(",")), *eeg.split(",")]
    assert used(ictus.from_array(np.ones((len(labels), 9)), 256, labels)) == eeg


def test_a_counter_is_known_by_its_values(tmp_path):
    path = write(tmp_path / "a.csv", rows(np.arange(1000) % 128, *NOISE[:2]))
    assert used(path, rate=250, unit="uV") == ["CH2", "CH3"]


@pytest.mark.parametrize(
    "line", ["# fs: 500", "Sampling frequency (Hz): 500", "%SampleRate = 0.5 kHz", "Interval 2 ms"]
)
def test_a_rate_above_the_samples(tmp_path, line):
    path = write(tmp_path / "a.csv", f"{line}\nC3,C4,CZ\n{rows(*NOISE[:3])}")
    assert read(path).duration_s == 2
    assert read(path, file_rate=250).duration_s == 4


def test_a_stated_rate_is_held_against_the_times(tmp_path):
    def table(times_s):
        return write(tmp_path / "a.csv", f"# fs=250\ntime,C3,C4\n{rows(times_s, *NOISE[:2])}")

    assert read(table(np.arange(1000) / 249)).channels[0].rate_hz == 250
    with pytest.raises(IctusError, match="states 250 Hz, but its times give 125"):
        read(table(np.arange(1000) / 125))
    with pytest.warns(IctusWarning, match=r"last 4 s .* but its times span 9 s"):
        read(table(np.arange(1000) // 100))


def test_labchart_with_converted_units_and_comments(tmp_path):
    lines = rows(*NOISE[:2], separator="\t").replace(".", ",").splitlines()
    lines[200] += "\t#* seizure start"
    lines[700] += "\t#1 seizure end"
    settings = (
        "Interval=\t0,01 s\nChannelTitle=\tCortex\tEEG 2\nRange=\t10,000 V\t500,0 \xb5V\n"
        "UnitName=\tmV\t*\nTopValue=\t5,0\t*\nBottomValue=\t-5,0\t-7,0\n"
    )
    recording = read(write(tmp_path / "a.txt", (settings + "\n".join(lines)).encode("cp1252")))
    assert recording.source.read([0, 1], 0, 1000) == pytest.approx(NOISE[:2] * [[1000], [1]])
    assert spans(recording) == [(2, 7)]


def test_a_row_that_only_notes_an_event_is_no_sample(tmp_path):
    lines = rows(np.arange(1000) / 250, *NOISE[:2]).splitlines()
    lines.insert(50, "0.197,,,/muse/elements/blink")
    text = "\n".join(["time,RAW_TP9,RAW_AF7,Elements", *lines])
    assert microvolts(read(write(tmp_path / "a.csv", text))).tolist() == NOISE[0].tolist()


@pytest.mark.parametrize(("columns", "digits", "has_times"), [(8, 2, 0), (2, 0, 0), (1, 0, 1)])
@pytest.mark.slow
def test_a_table_takes_at_most_three_times_its_size(tmp_path, columns, digits, has_times):
    length = 2_000_000 // (columns * (4 + digits) + 7 * has_times)
    values = np.random.default_rng(0).normal(0, 30, (length, columns)).round(digits)
    table = np.column_stack([np.arange(length) / 250, values])[:, 1 - has_times :]
    names = ["time"] * has_times + [f"C{n + 1}" for n in range(columns)]
    np.savetxt(path := tmp_path / "a.csv", table, "%.7g", ",", header=",".join(names), comments="")
    tracemalloc.start()
    recording = read(path, rate=250, unit="uV")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes <= 3 * path.stat().st_size
    assert np.array_equal(microvolts(recording), values[:, 0])


def test_a_fraction_late_in_a_table_of_integers_is_exact(tmp_path):
    path = write(tmp_path / "a.csv", "C3,C4\n" + "1,2\n3,1\n" * 20_000 + "0.1,2\n5,x\n")
    with pytest.raises(IctusError, match="line 40003: 'x'"):
        read(path, rate=250)
    write(path, path.read_text().replace("x", "6"))
    assert microvolts(read(path, rate=250))[-3:].tolist() == [3, 0.1, 5]


def sound_file():
    with wave.open(content := io.BytesIO(), "wb") as file:
        file.setparams((2, 2, 250, 0, "NONE", ""))
        file.writeframes(bytes(400))
    return content.getvalue()


@pytest.mark.parametrize("name", ["a.bin", "a.edf", "a.csv"])
@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (bz2.compress(edf_bytes()), "compressed"),
        (b"\x89HDF\r\n\x1a\n" + bytes(400), "an HDF5"),
        (sound_file(), "a sound file"),
        (pickle.dumps(NOISE, 4), "a Python pickle"),
        (b"EEG-1100C V01.00" + bytes(400), "a Nihon Kohden file"),
    ],
    ids=range(5),
)
def test_a_known_format_is_never_a_dump(tmp_path, name, content, kind):
    with pytest.raises(IctusError, match=f"{name}: is {kind}"):
        read(write(tmp_path / name, content), rate=250, unit="uV", columns=("C3", "C4"))


@pytest.mark.parametrize(
    ("date", "notes", "year"),
    [
        ("15.03.84", "Startdate 15-MAR-1984 X", 1984),
        ("15.03.yy", "Startdate 15-MAR-2090 X", 2090),
        ("15.03.84", "Startdate X", 2084),
    ],
)
def test_the_year_of_edf_plus(tmp_path, date, notes, year):
    content = edf_bytes(date=date, patient="X".ljust(80) + notes)
    clock_s = read(write(tmp_path / "a.edf", content)).clock_s
    assert f"\t{year}-03-15 23:30:00\t" in format_events([], 2, clock_s=clock_s)
