"""Events files, marks inside EDF+, and sheets that someone typed."""

import pytest

import ictus
from edf_files import edf_bytes, read, signal, spans, write
from ictus import IctusError, IctusWarning
from support import shared

pytestmark = pytest.mark.filterwarnings("error")
HOUR = edf_bytes([signal(count=1)], seconds=3600)
"""It starts at 23:30 on 15 March 2024."""
CLEAN = "file,start,end\nné.edf,90.5,120\nné.edf,1790,1830\n"


@pytest.fixture
def seizures(tmp_path):
    def given(content, name="list.csv", recording=HOUR, **options):
        write(tmp_path / name, content)
        return spans(read(write(tmp_path / "né.edf", recording), **options))

    return given


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.upper(),
        CLEAN.replace("é", "e\N{COMBINING ACUTE ACCENT}"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n,,,,\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace("90.5", "90,5"),
        CLEAN.replace("1790", '"1,790.0"').replace(".edf", ""),
        f"Seizures of March\n\n{CLEAN}Total,1880.5,1950\n",
        f"```csv\n{CLEAN}```\n",
        "Duration (s),Notes,Onset (s),File\n29.5,left arm,90.5,né\n40,,1790,C:\\eeg\\né.edf\n",
        "file,start_ms,duration_ms\nné,90500,29500\nné,1790000,40000\n",
        "file,start,end\nné,1:30.5,2 min\nné,1790 s,1830s\n",
        "file,start,end\nné,23:31:30.5,23:32:00\nné,23:59:50,00:00:30\n",
        "file,start,end\nné,23:31:30.5,23:32:00\nné,23:59:50,24:00:30\n",
        "file,start,end\nné,11:31:30.5 PM,11:32 PM\nné,11:59:50 pm,12:00:30 am\n",
        "file;start;duration\nné;15.03.2024 23:31:30,5;29,5\nné;15.03.2024 23:59:50;40\n",
        "file,start,end,type\nné,90.5,120,GTCS\nné,300,400,artifact\nné,1790,1830,Seizure\n",
    ],
    ids=range(23),
)
def test_a_sheet_however_it_was_typed(seizures, content):
    assert seizures(content) == [(90.5, 120), (1790, 1830)]


def test_elapsed_or_clock_time_is_not_guessed(seizures):
    sheet, early = (
        "file,start,end\nné,00:20:00,00:21:00\n",
        edf_bytes(seconds=3600, time="00.10.00"),
    )
    with pytest.raises(IctusError, match=r"list\.csv, line 2: .*--times elapsed or --times clock"):
        seizures(sheet, recording=early)
    assert seizures(sheet, recording=early, times="elapsed") == [(1200, 1260)]
    assert seizures(sheet, recording=early, times="clock") == [(600, 660)]


def test_a_column_of_dates_settles_the_day_of_a_long_recording(seizures):
    three_days = edf_bytes([signal(count=1)], seconds=72, record_s=3600)
    sheet = "file,date,t_start,t_end\nné,2024-03-17,23:59:50,00:00:30\n"
    assert seizures(sheet, recording=three_days) == [(174_590, 174_630)]
    with pytest.raises(IctusError, match="add dates"):
        seizures(sheet.replace("2024-03-17", ""), recording=three_days)


def test_a_decimal_mark_is_not_guessed(seizures):
    sheet = "file;start;end\nné;1,200;2,500\n"
    with pytest.raises(IctusError, match="--decimal"):
        seizures(sheet)
    assert seizures(sheet, decimal="comma") == [(1.2, 2.5)]
    assert seizures(sheet, decimal="point") == [(1200, 2500)]


def test_an_unknown_label_is_not_guessed(seizures):
    sheet = "file,start,end,label\nné,10,20,epi\n"
    with pytest.raises(IctusError, match=r"'epi' .*--seizure-label"):
        seizures(sheet)
    assert seizures(sheet, seizure_label="epi") == [(10, 20)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("né,50,40", "does not end after its start"),
        ("né,23:40:00,23:39:00", "does not end after its start"),
        ("né,-5,40", "starts before 0"),
        ("né,4000,4010", "starts after né.edf ends"),
        ("né,about 5,40", "line 2: the start 'about 5'"),
        ("né,5,", "line 2: has no end"),
        ("né,5,5,40,5", "line 2: has more cells"),
        (",5,40", "line 2: names no file"),
    ],
)
def test_wrong_times_are_reported(seizures, row, cause):
    with pytest.raises(IctusError, match=rf"list\.csv.*{cause}"):
        seizures(f"file,start,end\n{row}\n")


@pytest.mark.parametrize(
    ("rows", "cause", "expected"),
    [
        ("né,3590,3700", "was cut at 3600 s", (3590, 3600)),
        ("né,10,30\nné,20,40", "count as one", (10, 40)),
        ("né,10,30\nne2,50,60", "names ne2, not found", (10, 30)),
    ],
)
def test_doubtful_rows_give_a_warning(seizures, rows, cause, expected):
    with pytest.warns(IctusWarning, match=cause):
        assert seizures(f"file,start,end\n{rows}\n") == [expected]


def test_two_lists_that_disagree(seizures, tmp_path):
    write(tmp_path / "né_events.tsv", "onset\tduration\teventType\n10\t5\tsz\n")
    with pytest.raises(IctusError, match=r"disagree .*--annotations"):
        seizures(CLEAN)
    assert seizures(CLEAN, annotations=(tmp_path / "né_events.tsv",)) == [(10, 15)]


def test_events_without_labels(seizures):
    with pytest.warns(IctusWarning, match="every row counts as a seizure"):
        assert seizures("onset\tduration\n10\t5\n", "né_events.tsv") == [(10, 15)]


def test_public_events_files():
    found = ictus.inspect(shared("formats", "annotations", "bids"))["annotations"]
    assert [each["seizures"][""] for each in found] == [
        [],
        [],
        [[57975, 58047]],
        [[16790, 16849], [22216, 22334], [27736, 27836], [28456, 28617]],
        [[36.89, 237.21], [304.56, 425.7], [1023.45, 1047.59]],
    ]


@pytest.mark.parametrize(
    "marks",
    [
        [(10, 15, "Seizure"), (12, None, "seizure button"), (30, 5, "post-ictal")],
        [(10, None, "sz onset"), (25, None, "sz end"), (3, None, "Eyes open")],
        [(25, 0, "SEIZURE_END"), (10, 0, "SEIZURE_START"), (30, 5, "no seizure")],
        [(10, 1, "Seizure start"), (25, 1, "Seizure stop")],
    ],
)
def test_marks_inside_edf(tmp_path, marks):
    assert spans(read(write(tmp_path / "a.edf", edf_bytes(seconds=40, marks=marks)))) == [(10, 25)]


@pytest.mark.parametrize(("text", "cause"), [("sz start", "no end"), ("sz end", "no start")])
def test_a_mark_without_its_partner(tmp_path, text, cause):
    with pytest.raises(IctusError, match=f"mark at 1 s has .*{cause}"):
        read(write(tmp_path / "a.edf", edf_bytes(marks=[(1, None, text)])))


def test_marks_in_an_edf_of_their_own_count_from_its_start(seizures, tmp_path):
    marks = edf_bytes([signal(count=0)], 1, marks=[(10, 15, "Seizure")], time="23.31.00")
    assert seizures(marks, "marks.edf", annotations=(tmp_path / "marks.edf",)) == [(70, 85)]


def test_a_sheet_that_omits_a_neighbour(seizures, tmp_path):
    write(tmp_path / "other.edf", HOUR)
    with pytest.warns(IctusWarning, match=r"né\.edf: not listed in list\.csv"):
        assert seizures("file,start,end\nother,10,20\n") == []
