"""CHB-MIT and Siena as PhysioNet ships them: real lists, beside synthetic signals."""

import itertools
import json
import shutil

import pytest

import ictus
from edf_files import edf_bytes, read, signal, spans, write
from ictus import IctusError, IctusWarning
from ictus_trainer.recordings.annotations.physionet import read_summary
from ictus_trainer.recordings.opening import open_recordings
from small_eeg import samples, small
from support import shared


def chbmit(*parts):
    return shared("formats", "annotations", "chbmit", *parts)


def lay_out(folder, listing, names, seconds=3600):
    shutil.copy(listing, folder)
    for name in names:
        write(folder / f"{name}.edf", edf_bytes([signal(count=1)], seconds))


def test_the_summaries_give_exactly_the_198_seizures():
    summaries = sorted(chbmit().glob("*-summary.txt"))
    lists = ictus.inspect(summaries)["annotations"]
    found = {name: times for each in lists for name, times in each["seizures"].items()}
    assert found == json.loads(chbmit("expected_seizures.json").read_text())
    assert (len(summaries), sum(map(len, found.values()))) == (24, 198)
    assert found["chb09_08.edf"] == [[2951, 3030], [9196, 9267]]  # whose ends are both number 1


def test_the_binary_annotations_agree():
    expected = json.loads(chbmit("expected_seizures.json").read_text())
    paths = sorted(chbmit().glob("*.seizures"))
    found = [each["seizures"][""] for each in ictus.inspect(paths)["annotations"]]
    assert len(found) == 7
    assert found == [expected[path.stem] for path in paths]


def test_clocks_run_on_past_midnight(tmp_path):
    times = ["22:30:00", "23:30:00", "24:30:00", "27:30:00", "4:30:00"]
    blocks = (
        f"File Name: p_{n}.edf\nFile Start Time: {time}\nNumber of Seizures in File: 0\n"
        for n, time in enumerate(times)
    )
    clocks_s = read_summary(write(tmp_path / "p-summary.txt", "\n".join(blocks))).clocks_s
    assert [(each_s - clocks_s["p_0.edf"]) / 3600 for each_s in clocks_s.values()] == [
        0,
        1,
        2,
        5,
        6,
    ]


def test_name_order_is_not_time_order(tmp_path):
    names = ["chb02_15", "chb02_16", "chb02_16+", "chb02_17"]
    lay_out(tmp_path, chbmit("chb02-summary.txt"), names)
    opened = open_recordings(tmp_path)
    assert [each.path.stem for each in opened] != names
    in_time = sorted(opened, key=lambda each: each.clock_s)
    assert [each.path.stem for each in in_time] == names
    assert all(a.clock_s < b.clock_s for a, b in itertools.pairwise(in_time))
    assert [spans(each) for each in in_time] == [[], [(130, 212)], [(2972, 3053)], []]


def test_chb24_lists_only_some_of_its_files(tmp_path):
    lay_out(tmp_path, chbmit("chb24-summary.txt"), ["chb24_01", "chb24_02", "other"])
    with pytest.warns(IctusWarning, match=r"chb24_02\.edf: not listed .* free of seizures"):
        listed, unlisted, stranger = open_recordings(tmp_path)
    assert spans(listed) == [(480, 505), (2451, 2476)]
    assert (unlisted.seizures, stranger.seizures) == ((), None)


def test_a_summary_that_lost_a_line(tmp_path):
    text = chbmit("chb01-summary.txt").read_text().replace("Seizure End Time: 3036 seconds", "")
    with pytest.raises(IctusError, match=r"under chb01_03\.edf: expected a start and an end"):
        read_summary(write(tmp_path / "chb01-summary.txt", text))


def test_a_download_trains_with_no_option(cli, tmp_path):
    folder = tmp_path / "chb01"
    for name, seconds, seizures in [("chb01_01", 60, []), ("chb01_21", 430, [(327, 420)])]:
        rows = samples(small(seconds, seizures, seconds))[[0, 1, 1, 2]]
        labels = ["FP1-F7", "T8-P8", "T8-P8", "-"]
        signals = [signal(*pair, count=256) for pair in zip(labels, rows, strict=True)]
        write(folder / f"{name}.edf", edf_bytes(signals, seconds))
    for name in ["chb01-summary.txt", "chb01_21.edf.seizures", "chb01_03.edf.seizures"]:
        shutil.copy(chbmit(name), folder)
    shutil.copy(chbmit("RECORDS"), tmp_path)
    for name, text in {
        "chb01/index.html": '<html><a href="chb01_01.edf">chb01_01.edf</a> 42399744</html>\n',
        "RECORDS-WITH-SEIZURES": "chb01/chb01_03.edf\nchb01/chb01_21.edf\n",
        "SUBJECT-INFO": "Case\tGender\tAge (years)\nchb01\tF\t11\n",
        "ANNOTATORS": "seizures\tstarts and ends\n",
        "SHA256SUMS.txt": f"{'0' * 64} chb01/chb01_01.edf\n",
        "robots.txt": "User-Agent: *\n",
        "shoeb-icml-2010.pdf": "%PDF-1.4\n",
    }.items():
        write(tmp_path / name, text)
    for root in (folder, tmp_path):
        outcome = cli("train", root, "-o", tmp_path / "model.json")
        dummy = "warning: Left out because it is a dummy: -. Choose channels with --channels.\n"
        assert (outcome.status, outcome.err) == (0, dummy)
        model = ictus.load_model(tmp_path / "model.json")
        assert (model.training.recordings, model.training.seizures) == (2, 1)
        assert model.sampling.channels == ("FP1-F7", "T8-P8")
    assert 327 < ictus.detect(model, folder / "chb01_21.edf")[0].alarms[0].onset_s < 345


def test_sienas_lists():
    first, second = ictus.inspect(shared("formats", "annotations", "siena"))["annotations"]
    assert first["seizures"]["PN00-1.edf"] == [[1143, 1213]]
    assert len(first["seizures"]) == 5
    assert second["seizures"] == {"PN16-1.edf": [[7184, 7307]], "PN16-2.edf": [[8574, 8681]]}


def test_the_siena_seizure_that_ends_after_its_recording(tmp_path):
    listing = shared("formats", "annotations", "siena", "Seizures-list-PN00.txt")
    shutil.copy(listing, tmp_path)
    write(tmp_path / "PN00-3.edf", edf_bytes([signal(count=1)], 2489, time="18.15.44"))
    with pytest.warns(IctusWarning) as told:
        assert spans(read(tmp_path)) == [(765, 2489)]
    assert "765 to 4425 s ends after PN00-3.edf does" in str(told[0].message)


def test_a_siena_seizure_across_midnight(tmp_path):
    text = (
        "Seizure n 1\nFile name: P-1.edf\nRegistration start time: 23.50.00\n"
        "Seizure start time: 23.59.30\nSeizure end time: 00.00.45\n"
    )
    [found] = ictus.inspect(write(tmp_path / "list.txt", text))["annotations"]
    assert found["seizures"] == {"P-1.edf": [[570, 645]]}


def test_a_list_and_a_header_that_disagree_about_the_start(tmp_path):
    def seizures(header_start, **options):
        edf = write(tmp_path / "P-1.edf", edf_bytes([signal(count=1)], 3600, time=header_start))
        return spans(read(edf, **options))

    write(
        tmp_path / "list.txt",
        "Seizure n 1\nFile name: P-1.edf\nRegistration start time: 23.50.00\n"
        "Seizure start time: 00.10.00\nSeizure end time: 00.11.00\n",
    )
    assert seizures("23.50.00") == seizures("00.00.00") == [(1200, 1260)]
    with pytest.raises(IctusError, match=r"is 23:50:00, but its header says 23:55:00.*--times"):
        seizures("23.55.00")
    assert seizures("23.55.00", times="clock") == [(900, 960)]
    assert seizures("23.55.00", times="elapsed") == [(1200, 1260)]
    with pytest.warns(IctusWarning, match="The list's was used"):
        assert seizures("12.00.00") == [(1200, 1260)]
