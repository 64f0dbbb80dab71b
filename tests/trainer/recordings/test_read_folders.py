"""A folder as a patient, a cohort or a BIDS tree, and what `inspect` says of it."""

import shutil

import pytest

import ictus
from edf_files import edf_bytes, signal, write
from ictus import IctusError, IctusWarning
from small_eeg import QUICK, write_small
from support import shared

pytestmark = pytest.mark.filterwarnings("error")
MINUTE = edf_bytes(seconds=60)


def understood(path, **options):
    recordings = ictus.inspect(path, **options)["recordings"]
    return [(r["patient"], r["seizures"] if r["annotated"] else None) for r in recordings]


def test_a_bids_tree(tmp_path):
    for subject, session, onset_s in [(1, 1, 10), (1, 2, 20), (2, 1, 30)]:
        stem = f"sub-{subject}/ses-{session}/%s/sub-{subject}_ses-{session}_task-x_%s"
        write(tmp_path / (stem % ("eeg", "eeg.edf")), MINUTE)
        write(tmp_path / (stem % ("ecg", "ecg.edf")), MINUTE)
        write(tmp_path / (stem % ("eeg", "eeg.json")), "{}")
        write(tmp_path / (stem % ("eeg", "channels.tsv")), "name\ttype\nC3\tEEG\n")
        events = f"onset\tduration\ttrial_type\tx\n0\t5\tartifact\t1\n{onset_s}\t5\tseizure\tn/a\n"
        write(tmp_path / (stem % ("eeg", "events.tsv")), events)
    write(tmp_path / "dataset_description.json", "{}")
    write(tmp_path / "participants.tsv", "participant_id\tage\nsub-1\t9\n")
    write(tmp_path / "derivatives/sub-1/eeg/sub-1_eeg.edf", MINUTE)
    expected = [("sub-1", [[10, 15]]), ("sub-1", [[20, 25]]), ("sub-2", [[30, 35]])]
    assert understood(tmp_path) == expected


def test_a_cohort_whose_files_share_a_name(tmp_path):
    for patient in "ab":
        write(tmp_path / patient / "night.edf", MINUTE)
        write(tmp_path / patient / "._night.edf", b"\0\5\x16\7")
    sheet = write(tmp_path / "all.csv", "patient,file,start,end\na,night,1,9\nb,night,20,30\n")
    assert understood(tmp_path, annotations=sheet) == [("a", [[1, 9]]), ("b", [[20, 30]])]
    assert understood(tmp_path, same_patient="a=b") == [("a", None), ("a", None)]
    write(sheet, "file,start,end\nnight,1,9\n")
    with pytest.raises(IctusError, match=r"2 recordings are called night\.edf"):
        understood(tmp_path, annotations=sheet)


def test_a_mistyped_name_leaves_a_recording_unannotated(tmp_path):
    write(tmp_path / "p" / "night1.edf", MINUTE)
    write(tmp_path / "p" / "list.csv", "file,start,end\nnihgt1,1,9\n")
    assert understood(tmp_path) == [("p", None)]


def test_no_annotation_is_not_taken_as_no_seizure(tmp_path):
    write_small(tmp_path, "a")
    shutil.copy(tmp_path / "a.edf", tmp_path / "b.edf")
    with pytest.raises(IctusError, match=r"b\.edf: has no annotation.*--unannotated"):
        ictus.train(tmp_path, **QUICK)
    with pytest.warns(IctusWarning, match=r"b\.edf: no annotation, so left out"):
        assert ictus.train(tmp_path, unannotated="skip", **QUICK).training.recordings == 1
    assert ictus.train(tmp_path, unannotated="background", **QUICK).training.recordings == 2


def test_inspect_shows_what_was_understood(cli, tmp_path, monkeypatch):
    signals = [signal("EEG T3-REF"), signal("Cz", unit=""), signal("ECG", unit="mV")]
    marks = [(101, 1, "Seizure"), (1, None, "Eyes open")]
    write(tmp_path / "p" / "a.edf", edf_bytes(signals, marks=marks, starts_s=[0, 1, 101, 102]))
    monkeypatch.chdir(tmp_path / "p")
    assert cli("inspect", "a.edf").out.splitlines() == [
        "a.edf: 103 s, of patient p",
        "  seizures: 101 to 102 s (from a.edf)",
        "  gaps: 2 to 101 s",
        "  marks in the file: 1 x 'Seizure', 1 x 'Eyes open'",
        "  channel     read as  Hz  unit   min uV   max uV",
        "  EEG T3-REF       T7  64    uV     -5.0     94.0",
        "  Cz               CZ  64              -        -  needs --unit",
        "  ECG             ECG  64    mV  -5000.0  94000.0  left out: it is not EEG",
    ]


@pytest.mark.parametrize(
    ("rows", "cause"), [("a,9,1", "does not end after its start"), ("a,-1,9", "starts before 0")]
)
def test_inspect_checks_a_list_on_its_own(cli, tmp_path, rows, cause):
    assert cause in cli("inspect", write(tmp_path / "x.csv", f"file,start,end\n{rows}")).refusal()


@pytest.mark.parametrize(
    ("parts", "eeg_channels", "rate_hz"),
    [
        (("helsinki", "infant01"), 19, 256),
        (("siena", "PN00", "PN00-1_start.edf"), 17, 500),
        (("no-seizures", "S001R01.edf"), 64, 160),
    ],
)
def test_public_recordings(cli, parts, eeg_channels, rate_hz):
    [found] = cli("inspect", shared(*parts), "--json").json()["recordings"]
    used = {each["name"]: each["rate_hz"] for each in found["channels"] if not each["left_out"]}
    assert list(used.values()) == [rate_hz] * eeg_channels
    assert {"FP1", "T7", "P8", "CZ"} <= set(used)
