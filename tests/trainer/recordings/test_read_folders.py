"""A folder as a patient, a cohort or a BIDS tree, and what `inspect` says of it."""

import re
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
    with pytest.warns(IctusWarning, match="leave none unmarked"):  # b holds an unmarked seizure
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


def test_bids_takes_the_nearest_table_that_fits(tmp_path):
    def events(name, onset_s):
        write(tmp_path / f"{name}_events.tsv", f"onset\tduration\teventType\n{onset_s}\t5\tsz\n")

    for subject, task in [("a+b", "x"), ("a+b", "y"), ("c", "x"), ("c", "z")]:
        edf = edf_bytes([signal("C3"), signal("C4"), signal("Spare")], 60)
        write(tmp_path / f"sub-{subject}/ses-1/eeg/sub-{subject}_ses-1_task-{task}_eeg.edf", edf)
    events("task-x", 10)
    events("sub-a+b/sub-a+b", 20)
    events("sub-a+b/ses-1/sub-a+b_ses-1_task-y", 30)
    events("sub-c_ses-1_task-z", 40)  # as detect -o would leave it
    expected = [[[20, 25]], [[30, 35]], [[10, 15]], None]
    assert understood(tmp_path) == list(zip(["sub-a+b"] * 2 + ["sub-c"] * 2, expected, strict=True))
    write(
        tmp_path / "channels.tsv", "name\ttype\tstatus\nC3\tEMG\t\nC4\tEEG\tbad\nSpare\tEEG\tn/a\n"
    )
    channels = ictus.inspect(tmp_path / "sub-c")["recordings"][0]["channels"]
    reasons = ["_channels.tsv calls it EMG", "_channels.tsv marks it bad", None]
    assert [channel["left_out"] or None for channel in channels] == reasons


@pytest.mark.parametrize(
    ("names", "patients"),
    [
        ("ann/day1/a ann/day 2/eeg/a bob/Session_1/a", "ann ann bob"),
        ("ann/2021-03-04/ann_1 ann/20210309/ann_2", "ann ann"),
        ("00000258/s002_2003/00000258_s002_t000 00000258/s003/00000258_s003_t001", "00000258 " * 2),
        ("all/aaaaaaab_s001_t000 all/aaaaaaac_s001_t000", "aaaaaaab aaaaaaac"),
        ("eeg/ann/eeg_1 eeg/bob/eeg_1", "ann bob"),
        ("S001/S001R01 S002/S002R01", "S001 S002"),
        ("ann/eeg/a bob/eeg/a", "ann/eeg bob/eeg"),
    ],
)
def test_a_patients_visits_are_one_patient(tmp_path, names, patients):
    for name in re.split(r" (?!2/)", names):
        write(tmp_path / f"{name}.edf", MINUTE)
    assert sorted(patient for patient, _ in understood(tmp_path)) == patients.split()


def test_visits_can_still_be_joined_by_their_own_names(tmp_path):
    for name in ("ann/day1", "ann/day2", "bob/day3"):
        write(tmp_path / name / "a.edf", MINUTE)
    assert {name for name, _ in understood(tmp_path, same_patient="day1=day2=day3")} == {"ann"}


def test_train_and_evaluate_say_what_they_took(cli, tmp_path):
    write_small(tmp_path, "a", "b")
    write(tmp_path / "b_events.tsv", "onset\tduration\teventType\n30\t20\tGTCS\n")
    taken = "1 labelled 'sz', 1 labelled 'GTCS'; from a_events.tsv (1), b_events.tsv (1)"
    for words in (["train", "-o", tmp_path / "m.json"], ["evaluate"]):
        printed = cli(*words, tmp_path, "--kernel", "linear").out
        assert taken in printed
        assert "FP1-F7, F7-T7, T7-P7, P7-O1" in printed
    assert "GTCS" not in (tmp_path / "m.json").read_text()


def test_alarms_mirror_a_bids_tree_and_never_replace_its_events(tmp_path):
    stem = "sub-1/ses-2/eeg/sub-1_ses-2_task-x"
    write_small(tree := tmp_path / "tree", f"{stem}_eeg")
    model, own = ictus.train(tree, **QUICK), (tree / f"{stem}_events.tsv").read_text()
    for _ in range(2):
        ictus.detect(model, tree, tmp_path / "out")
    flat = (tmp_path / "out" / "sub-1_ses-2_task-x_events.tsv").read_text()
    assert flat == (tmp_path / "out" / f"{stem}_events.tsv").read_text()
    assert "\tsz\tn/a\tn/a\t1985-01-01 00:00:00\t60.000\n" in flat
    with pytest.warns(IctusWarning, match="is where the annotations of .* belong"):
        ictus.detect(model, tree, tree)
    assert (tree / f"{stem}_events.tsv").read_text() == own
