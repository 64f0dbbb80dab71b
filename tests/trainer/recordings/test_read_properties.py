"""Seeded properties of every parser: what is written is read back, and damage is an IctusError."""

import io
import json
import struct
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ictus
from edf_files import SIGNAL_FIELDS, edf_bytes, microvolts, read, signal, spans, write
from ictus import IctusError
from ictus_trainer.recordings.channels.labels import parse_label
from ictus_trainer.recordings.channels.montage import Montage
from ictus_trainer.recordings.channels.units import given_uv_per_unit, uv_per_unit
from ictus_trainer.recordings.recording import Channel

pytestmark = pytest.mark.filterwarnings(
    "ignore::ictus_trainer.base.errors.IctusWarning", "error::RuntimeWarning"
)
quick = settings(max_examples=60)
ODD = [
    "",
    "0",
    "-1",
    "nan",
    "inf",
    "1e308",
    "1e-308",
    "9" * 30,
    ",",
    ";",
    '"',
    "\n",
    "\0",
    "\xb2",
    ":",
]
odd_bytes = st.sampled_from(ODD).map(str.encode) | st.binary(max_size=6)
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
dialects = st.sampled_from([(",", "."), ("\t", "."), (";", ","), ("\t", ",")])
seizure_lists = st.lists(st.integers(0, 3599), min_size=2, max_size=8, unique=True).map(
    lambda edges: list(zip(sorted(edges)[::2], sorted(edges)[1::2], strict=False))
)


def clock(seconds, mark=":"):
    seconds += 23 * 3600 + 1800
    return f"{seconds // 3600 % 24:02}{mark}{seconds // 60 % 60:02}{mark}{seconds % 60:02}"


def wfdb(seizures):
    content, last_s = b"\0\x58\x17\xfc## time resolution: 256\0", 0
    for place, at_s in enumerate(edge for seizure in seizures for edge in seizure):
        skip, last_s = divmod(256 * (at_s - last_s), 1 << 16), at_s
        content += struct.pack("<4H", 59 << 10, *skip, (32 + place % 2) << 10)
    return content + b"\0\0"


def text(head, row):
    return lambda seizures: (head(len(seizures)) + "".join(row(*s) for s in seizures)).encode()


LISTS = {
    "a.edf.seizures": wfdb,
    "a_events.tsv": text(
        lambda _: "onset\tduration\teventType\n", lambda a, b: f"{a}\t{b - a}\tsz\n"
    ),
    "seconds.csv": text(lambda _: "file;start;end\n", lambda a, b: f"a.edf;{a},0;{b}\n"),
    "clock.csv": text(
        lambda _: "file,start,duration\n",
        lambda a, b: f"p/a,{15 + (a >= 1800)}/03/2024 {clock(a)},{b - a}\n",
    ),
    "a-summary.txt": text(
        lambda n: f"File Name: a.edf\nFile Start Time: 23:30:00\nNumber of Seizures in File: {n}\n",
        lambda a, b: f"Seizure Start Time: {a} seconds\nSeizure End Time: {b} seconds\n",
    ),
    "siena.txt": text(
        lambda _: "File name: a.edf\nRegistration start time: 23.30.00\n",
        lambda a, b: f"Seizure start time: {clock(a, '.')}\nSeizure end time: {clock(b, '.')}\n",
    ),
}


def saved(save, *arrays, **named):
    save(content := io.BytesIO(), *arrays, **named)
    return content.getvalue()


RECORDINGS = {
    "a.edf": edf_bytes([signal(count=4)], starts_s=[0, 1, 5], marks=[(0.5, 1, "sz")]),
    "a.bdf": edf_bytes([signal(count=4), signal("C4", count=2)], bdf=True),
    "a.csv": b"time,C3 (uV),C4\n0,1.5,2\n0.004,-3,4\n0.008,5,6\n",
    "a.txt": b"12\n-7\n3\n",
    "a.npy": saved(np.save, np.ones((2, 4))),
    "a.npz": saved(np.savez_compressed, data=np.ones((2, 4)), fs=250, channels=["C3", "C4"]),
    "a.bin": bytes(range(16)),
}


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        place, patch = draw(st.integers(0, len(content))), draw(odd_bytes)
        lost = draw(st.sampled_from([len(patch), len(patch), 0, 3, len(content)]))
        content = content[:place] + patch + content[place + lost :]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("properties")
    write(folder / "p" / "a.edf", edf_bytes([signal(count=1)], seconds=3600))
    return folder


def read_or_refuse(path, **options):
    with suppress(IctusError):
        found = ictus.inspect(path, **options)
        json.dumps(found, allow_nan=False)
        for recording in found["recordings"]:
            assert all(0 <= a < b <= recording["duration_s"] for a, b in recording["seizures"])


@pytest.mark.parametrize("name", LISTS)
@settings(max_examples=20)
@given(seizures=seizure_lists)
def test_annotations_round_trip(folder, name, seizures):
    listing = write(folder / name, LISTS[name](seizures))
    assert spans(read(folder / "p", annotations=(listing,))) == seizures


@pytest.mark.parametrize("name", LISTS)
@quick
@given(data=st.data())
def test_damaged_annotations(folder, name, data):
    listing = write(folder / name, data.draw(damaged(LISTS[name]([(10, 20), (1790, 1830)]))))
    read_or_refuse(folder / "p", annotations=listing)
    read_or_refuse(listing)


@quick
@given(digital=st.lists(st.integers(-32768, 32767), min_size=1, max_size=9), bdf=st.booleans())
def test_edf_round_trip(folder, digital, bdf):
    content = edf_bytes([signal("C3", digital, count=len(digital))], 1, [(0, 1, "sz")], bdf=bdf)
    recording = read(write(folder / "q" / "b.edf", content))
    assert (microvolts(recording).tolist(), spans(recording)) == (digital, [(0, 1)])


@quick
@given(st.lists(st.tuples(*[st.integers(-(10**6), 10**6)] * 2), min_size=1), dialects, encodings)
def test_table_round_trip(folder, rows, dialect, encoding):
    lines = ["C3 (\xb5V)|C4 (uV)", *(f"{a / 100:.2f}|{b / 100:.2f}" for a, b in rows)]
    content = "\r\n".join(lines).replace(".", dialect[1]).replace("|", dialect[0])
    recording = read(write(folder / "q" / "t.csv", content.encode(encoding)), rate=256)
    assert recording.source.read([0, 1], 0, len(rows)).T.tolist() == (np.array(rows) / 100).tolist()


@pytest.mark.parametrize("name", RECORDINGS)
@quick
@given(data=st.data())
def test_damaged_recordings(folder, name, data):
    path = write(folder / "r" / name, data.draw(damaged(RECORDINGS[name])))
    read_or_refuse(path, rate=256, unit="uV", columns="2" if name == "a.bin" else None)


@settings(max_examples=150)
@given(
    st.dictionaries(st.sampled_from(list(SIGNAL_FIELDS)), odd_bytes, max_size=2),
    st.dictionaries(
        st.sampled_from(["date", "time", "size", "records", "record_s"]), odd_bytes, max_size=2
    ),
)
def test_any_value_in_an_edf_field(folder, of_signal, of_file):
    content = edf_bytes([signal(digital=np.arange(128)) | of_signal], **of_file)
    read_or_refuse(write(folder / "q" / "f.edf", content))


@quick
@given(st.lists(st.text("EGFPTCZRfp0137-.# \xb5\xdf", max_size=9), max_size=5))
def test_every_channel_offered_can_be_found_by_its_name(labels):
    montage = Montage([Channel(label, 256) for label in labels])
    for name in montage.eeg_names:
        [(index, sign)] = montage.terms(name)
        assert (montage.name_of(labels[index]), sign) == (name, 1)
    assert all(parse_label(f" {each} ", True) == parse_label(each, True) for each in labels)


@quick
@given(st.text("0159.e-umnVv\xb5 ", max_size=8))
def test_a_unit_is_positive_or_unknown(unit):
    for scale in (uv_per_unit(unit), given_uv_per_unit(unit)):
        assert scale is None or 0 < scale < np.inf
