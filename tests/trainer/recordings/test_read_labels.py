"""Which labels are seizures, which column holds them, and how starts and ends pair up."""

import warnings

import pytest

from edf_files import edf_bytes, read, signal, spans, write
from ictus import IctusError, IctusWarning

pytestmark = pytest.mark.filterwarnings("error")
SEIZURE = [(400, 430)]


@pytest.fixture
def marked(tmp_path):
    def seizures(*marks, name="night.edf", **options):
        edf = write(tmp_path / name, edf_bytes([signal(count=1)], 900, marks))
        recording = read(edf, **options)
        return None if recording.seizures is None else spans(recording)

    return seizures


@pytest.fixture
def listed(tmp_path):
    def seizures(text, name="night.csv", recording="night.edf", **options):
        write(tmp_path / name, text)
        edf = write(tmp_path / recording, edf_bytes([signal(count=1)], 900))
        return spans(read(edf, **options))

    return seizures


@pytest.mark.parametrize(
    "label",
    [
        *("Seizure #3", "SZ2", "seizure no. 4", "sz_foc_ia_nm", "sz-gen-m-tonicClonic", "fnsz"),
        *("focal seizure, no clinical signs", "Seizure without awareness", "gelastic seizure"),
        *("non-convulsive seizure", "nonconvulsive status epilepticus", "GTCS", "FBTC", "F-BTC"),
        *("absence", "tonic-clonic", "myoclonic jerk", "epileptic spasms", "ictal", "Krampfanfall"),
        *("seizure, then post-ictal slowing", "seizure left arm shaking", "seizure during sleep"),
        *("seizure, ended by midazolam", "no artifact. Seizure", "Comment/Seizure", "EEGSeizure"),
        *("seizure+artifact on T3", "seizure, possibly left temporal", "patient had a seizure"),
        "subclinical",
    ],
)
def test_a_seizure_by_any_name(marked, label):
    assert marked((400, 30, label)) == SEIZURE


@pytest.mark.parametrize(
    "label",
    [
        *("hypertonic saline", "hypotonic", "catatonic", "tonic water", "cyclonic", "Schlaganfall"),
        *("antiseizure drug", "seizure medication", "seizure precautions", "seizure onset zone"),
        *("lorazepam for seizure", "history of seizures", "10 min after seizure", "postictal"),
        *("no electrographic seizures", "no evidence of seizure", "w/o seizure", "Seizure: none"),
        *("seizure ruled out", "kein Anfall", "anfallsfrei", "non-seizure", "absence of spindles"),
        *("psychogenic seizure", "seizure, not epileptic", "SeizureProcessing", "inter-ictal"),
        *("sleep onset", "stimulus offset", "EEG start", "Recording ends", "ictal SPECT"),
    ],
)
def test_a_look_alike_is_none(marked, label):
    assert marked((100, 30, label), (400, 30, "seizure")) == SEIZURE


@pytest.mark.parametrize(
    "label",
    [
        *("possible seizure", "seizure?", "?sz", "seizure-like", "seizure (probable)", "r/o sz"),
        *("seizure vs artifact", "seizure not confirmed", "muscle spasm", "seizure dog", "seizuer"),
    ],
)
def test_a_doubtful_label_is_asked_about(marked, label):
    with pytest.raises(IctusError, match=r"at 100 s may or may not be a seizure.*--seizure-label"):
        marked((100, 30, label), (400, 30, "Seizure"))
    assert marked((100, 30, label), (400, 30, "Seizure"), seizure_label="^seizure$") == SEIZURE
    assert marked((410, 5, label), (400, 30, "Seizure")) == SEIZURE


@pytest.mark.parametrize("label", ["@SeizureDetected(P14)", "Seizure detection", "auto: seizure"])
def test_another_detectors_guess_is_no_label(marked, label):
    with pytest.warns(IctusWarning, match="are a detector's"):
        assert marked((100, 30, label)) is None


@pytest.mark.parametrize(
    ("name", "marks"),
    [
        ("p1_ictal.edf", {400: "Onset", 430: "offset with attenuation", 0: "Segment: REC START"}),
        ("p1_seizure2.edf", {400: "AD1-3 onset", 405: "clinical onset", 430: "definite off"}),
        ("night.edf", {400: "sz onset #18", 430: "Offset"}),
        ("night.edf", {400: "onset", 430: "sz end"}),
        ("night.edf", {400: "EEG onset", 430: "electrographic end", 445: "clinical offset"}),
        ("night.edf", {390: "SZ EVENT (PB SZ)", 400: "Z ELECTROGRAPHIC ONS", 430: "SEIZURE OVER"}),
        ("night.edf", {400: "szstart", 410: "ictal cry", 430: "SeizureEnd", 900: "end"}),
        ("night.edf", {400: "Anfallsbeginn", 430: "Anfallsende", 100: "onset", 200: "offset"}),
    ],
)
def test_starts_and_ends_pair_up(marked, name, marks):
    assert marked(*((at_s, None, text) for at_s, text in marks.items()), name=name) == SEIZURE


def test_an_edge_beside_a_whole_seizure_changes_nothing(marked):
    marks = (395, None, "clinical onset"), (400, 30, "seizure"), (440, None, "clinical offset")
    assert marked(*marks) == SEIZURE


def test_a_note_after_the_end_starts_no_other_seizure(marked):
    with pytest.warns(IctusWarning, match="'30 s seizure' at 432 s was taken as a remark"):
        assert marked((400, 0, "sz on"), (430, 0, "sz off"), (432, 0, "30 s seizure")) == SEIZURE


@pytest.mark.parametrize("name", ["night.edf", "p1_interictal.edf", "seizure-free.edf"])
def test_bare_edges_need_a_reason(marked, name):
    assert marked((400, None, "onset"), (430, None, "offset"), name=name) is None


@pytest.mark.parametrize(
    "marks",
    [
        {100: "sz 1 onset", 150: "sz 2 onset", 180: "sz end"},
        {100: "eeg onset", 700: "clinical onset", 730: "sz end"},
        {100: "sz start", 800: "end"},
    ],
)
def test_a_missing_end_is_not_made_up(marked, marks):
    with pytest.raises(IctusError, match="at 100 s has no end"):
        marked(*((at_s, None, text) for at_s, text in marks.items()))


def test_an_ictal_run_must_show_its_seizure(listed):
    names = "sub-1_task-ictal_events.tsv", "sub-1_task-ictal_ieeg.edf"
    events = "onset\tduration\ttrial_type\n400\t0\tfirst change\n430\t0\tall over\n"
    with pytest.raises(IctusError, match="ictal run, but no label marks a seizure"):
        listed(events, *names)
    assert listed(events, *names, seizure_label="change|over") == SEIZURE


@pytest.mark.parametrize("heading", ["description", "Ereignis", "Comment", "what", "", "value"])
def test_labels_are_found_under_any_heading(listed, heading):
    assert listed(f"start,end,{heading}\n10,20,eyes open\n400,430,seizure\n") == SEIZURE


def test_labels_beside_a_column_that_is_only_headed_so(listed):
    assert listed("type,onset,duration,text\nNote,9,1,blink\nNote,400,30,sz\n") == SEIZURE


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("notes", "tonic-clonic", "during sleep"),
        ("notes", "", "post-ictal confusion"),
        ("vigilance", "asleep", "awake"),
        ("semiology", "focal seizure", "eyes open"),
        ("reviewer", "AB", "CD"),
    ],
)
def test_words_about_seizures_are_no_labels(listed, heading, first, second):
    sheet = f"start,end,{heading}\n10,20,{first}\n400,430,{second}\n"
    assert listed(sheet) == [(10, 20), *SEIZURE]


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("onset,duration,description\n1,2,S 11\n5,2,trial\n", "'S 11', 'trial' do not count"),
        ("start,end,notes\n1,2,\n5,9,not a seizure\n", "'not a seizure' may be no seizure"),
        ("start,end,label\n400,430,sz\n,,sz\n", "line 3: the 'sz' has no time"),
        ("start,end,rat\n400,430,7\n10,20,8\n", "2 animals"),
    ],
)
def test_a_sheet_without_evidence_is_asked_about(listed, sheet, cause):
    with pytest.raises(IctusError, match=cause):
        listed(sheet)


def test_unknown_words_under_an_unknown_heading_are_reported(listed):
    with pytest.warns(IctusWarning, match="every row counts as a seizure, whatever its ereignis"):
        assert listed("start,end,Ereignis\n400,430,Augen zu\n") == SEIZURE


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("night.tse", "version = tse_v1.0.0\n\n0.0 400.0 bckg 1.0\n400.0 430.0 cpsz 1.0\n"),
        ("night_a2.tsv", "# Seen behind the ear\n400\t430\tFA\tHem:R\n"),
        ("night.csv", "onset,duration,description\n1970-01-01 00:06:40,30,seizure\n"),
        ("night.txt", "# MNE-Annotations\n# onset, duration, description\n400.0,30.0,sz\n"),
    ],
)
def test_lists_of_other_programs(listed, name, text):
    assert listed(text, name) == SEIZURE


def test_the_fuller_of_two_lists_counts(listed, tmp_path):
    write(tmp_path / "night_a2.tsv", "# none\n")
    assert listed("400\t430\tFIA\tHem:L\n", "night_a1.tsv") == SEIZURE


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("night.tse_bi", "", "is empty"),
        ("night_a1.tsv", "\n", "is empty"),
        ("night_a1.tsv", "#DIV/0!\t40\tFIA\n400\t430\tFIA\n", "line 1"),
    ],
)
def test_a_damaged_list_without_a_header_hides_no_seizure(listed, name, text, cause):
    with pytest.raises(IctusError, match=cause):
        listed(text, name)


def test_a_mark_for_each_second(listed, tmp_path):
    def seconds(count):
        rows = "".join(f"0,{400 <= s < 430:d}\n" for s in range(count))
        return listed(f"6,7\n{rows}", "B.csv", "eeg7.edf", annotations=(tmp_path / "B.csv",))

    assert seconds(900) == SEIZURE
    with pytest.raises(IctusError, match=r"450 marks .* one for each second"):
        seconds(450)


def test_times_that_the_recording_contradicts(listed, tmp_path):
    header = "onset\tduration\teventType\trecordingDuration\n"
    with warnings.catch_warnings(record=True, action="always") as told:
        rows = "-50\t20\tsz\t960\n-5\t25\tsz\t960\n"
        assert listed(header + rows, "night_events.tsv") == [(0, 20)]
    causes = ("is for a recording of 960 s", "so it was left out", "so it counts from 0 s")
    assert [cause in str(w.message) for cause, w in zip(causes, told, strict=True)] == [True] * 3
    gapped = edf_bytes(starts_s=[0, 1, 50, 51], marks=[(40, 11, "seizure")])
    with pytest.warns(IctusWarning, match="in a gap .* so its onset was not recorded"):
        read(write(tmp_path / "gapped.edf", gapped))
