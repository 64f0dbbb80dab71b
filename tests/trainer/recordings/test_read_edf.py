"""EDF, EDF+ and BDF: public samples, and headers as odd as real ones."""

import json

import numpy as np
import pytest

import ictus
from edf_files import edf_bytes, microvolts, read, signal, write
from ictus import IctusError, IctusWarning
from ictus_trainer.recordings.channels.montage import require_terms
from support import shared

pytestmark = pytest.mark.filterwarnings("error")
RAMP = np.arange(128) % 100 - 5


@pytest.fixture
def edf(tmp_path):
    return lambda *signals, **fields: write(tmp_path / "a.edf", edf_bytes(signals, **fields))


def test_public_samples_agree_with_other_readers():
    folder = shared("formats", "edf")
    expected = json.loads((folder / "expected.json").read_text())["files"]
    assert set(expected) == {path.name for path in folder.glob("*.?df")}
    assert len(expected) == 21
    for name, facts in expected.items():
        recording = read(folder / name)
        channels = recording.channels
        found = {
            "labels": [each.label for each in channels],
            "rates_hz": [each.rate_hz for each in channels],
            "sample_counts": [len(microvolts(recording, i)) for i in range(len(channels))],
            "units": [each.unit for each in channels],
            "annotation_count": len(recording.marks),
        }
        if channels:
            first = microvolts(recording) / {"uV": 1, "V": 1e6}[channels[0].unit]
            found |= {"first_min": first.min(), "first_max": first.max()}
            found["first_mean"] = first.mean()
        for fact, value in facts.items():
            wanted = pytest.approx(value, rel=1e-9, abs=1e-8) if "first" in fact else value
            assert found[fact] == wanted, (name, fact)


@pytest.mark.parametrize(
    ("name", "is_bdf"), [("a.edf", True), ("a.BDF", False), ("a.rec", False), ("a.txt", True)]
)
def test_content_tells_the_format(tmp_path, name, is_bdf):
    peak = 2**23 if is_bdf else 2**15
    digital = np.linspace(-peak, peak - 1, 128).round()
    ranges = {"low": -peak, "high": peak - 1, "least": -peak, "most": peak - 1}
    write(tmp_path / name, edf_bytes([signal("C3", digital, **ranges)], bdf=is_bdf))
    assert microvolts(read(tmp_path)).tolist() == digital.tolist()


def test_units_in_any_spelling_differ_between_channels(edf):
    micro = ["uV", "UV", " uv", "\xb5V", "\u03bcV", "microV", "[uV]", "uVolt"]
    micro += ["\xb5V".encode(code) for code in ("latin-1", "cp437")]
    micro += ["\u03bcV".encode(code) for code in ("cp932", "gbk")]
    scales = dict.fromkeys(micro, 1) | {"mV": 1e3, "MV": 1e3, "V": 1e6, "Volts": 1e6, "nV": 1e-3}
    recording = read(edf(*(signal(unit=unit) for unit in scales)))
    for index, (unit, scale) in enumerate(scales.items()):
        assert recording.channels[index].is_in_uv, unit
        assert microvolts(recording, index) == pytest.approx(scale * RAMP), unit


@pytest.mark.parametrize("unit", ["", "au", "?V", "counts"])
def test_an_unknown_unit_is_never_guessed(edf, cli, unit):
    path = edf(signal("C3", unit=unit), signal("C4"))
    with pytest.raises(IctusError, match=r"a\.edf: channel C3 has .*--unit"):
        require_terms(read(path), "C3")
    assert cli("inspect", path).out.count("needs --unit") == 1
    told = read(path, unit="mV")
    assert (microvolts(told, 0)[0], microvolts(told, 1)[0]) == (-5000, -5)


def test_mixed_rates_and_any_part_of_a_signal(edf):
    recording = read(edf(signal(count=50), signal(count=125), seconds=4, record_s="0,5"))
    assert [channel.rate_hz for channel in recording.channels] == [100, 250]
    assert recording.duration_s == 2
    assert recording.source.read([1], 120, 260)[0].tolist() == [
        i % 100 - 5 for i in range(120, 260)
    ]


def test_a_record_count_of_minus_one(edf):
    assert microvolts(read(edf(records=-1))).tolist() == RAMP.tolist()


@pytest.mark.parametrize("records", [3, -1])
def test_a_cut_off_file_is_read_with_a_warning(tmp_path, records):
    path = write(tmp_path / "a.edf", edf_bytes(seconds=3, records=records)[:-7])
    with pytest.warns(IctusWarning, match=r"a\.edf: is cut off"):
        assert microvolts(read(path)).tolist() == RAMP.tolist()


@pytest.mark.parametrize(
    ("date", "time", "time_of_day_s", "has_date"),
    [
        ("15/03/24", "01:02:03", 3723, True),
        (" 1. 3.24", " 1. 2. 3", 3723, True),
        ("15.03.24", "24.00.10", 10, True),
        ("00.00.00", "01.02.03", 3723, False),
        ("31.02.yy", "01.02.03", 3723, False),
        ("", "", None, False),
    ],
)
def test_odd_dates_and_times(edf, date, time, time_of_day_s, has_date):
    recording = read(edf(date=date, time=time))
    assert (recording.time_of_day_s, recording.clock_s is not None) == (time_of_day_s, has_date)
    assert microvolts(recording).tolist() == RAMP.tolist()


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_headers_beyond_ascii(edf, encoding):
    path = edf(signal("Schläfe".encode(encoding)), patient="Jörg".encode(encoding))
    assert read(path).channels[0].label == "Schläfe"


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (100, -100, -RAMP),
        ("-10,0", "10,0", RAMP / 10),
        (0, "2e2", RAMP + 100),
        (b"0\0", 200, RAMP + 100),
    ],
)
def test_ranges(edf, low, high, expected):
    recording = read(edf(signal(low=low, high=high, least=-100, most=100)))
    assert microvolts(recording) == pytest.approx(expected)


@pytest.mark.parametrize(
    "fields", [{"low": 0, "high": 0}, {"least": 1, "most": 1}, {"high": "n/a"}, {"low": "nan"}]
)
def test_a_channel_without_a_range_is_never_used_uncalibrated(edf, fields):
    path = edf(signal("C3", **fields), signal("C4"))
    bad, good = ictus.inspect(path)["recordings"][0]["channels"]
    assert "its range" in bad["left_out"]
    assert (bad["min_uv"], good["min_uv"], good["max_uv"]) == (None, -5, 94)
    with pytest.raises(IctusError, match="channel C3 cannot be used: its range"):
        require_terms(read(path), "C3")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"record_s": 0}, "no size or duration"),
        ({"records": "many"}, "not a whole number"),
        ({"signal_count": 0}, "too short"),
        ({"version": "<html>"}, "not an EDF or BDF"),
    ],
)
def test_a_damaged_header_is_named(edf, fields, cause):
    with pytest.raises(IctusError, match=rf"a\.edf: .*{cause}"):
        read(edf(**fields))
