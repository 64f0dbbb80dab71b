import json
import re
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

import ictus
from ictus.cli.commands import COMMANDS
from ictus_trainer.base.options import options_of
from ictus_trainer.detectors import detector_names
from ictus_trainer.recordings.formats.szcore import format_events
from ictus_trainer.settings import Settings
from small_eeg import write_small


def test_help_imports_nothing_heavy():
    code = (
        "import sys, ictus.cli.commands; print(*{'numpy', 'pydantic', 'jinja2'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_every_public_name_resolves():
    assert all(getattr(ictus, name).__doc__ for name in ictus.__all__)


def test_the_chain_from_recordings_to_alarms(cli, patient_folder, tmp_path):
    first, second, unseen = sorted(patient_folder.glob("*.edf"))
    model = tmp_path / "model.json"
    trained = cli("train", first, second, "-o", model, "--kernel", "linear", "--json").json()
    assert cli("inspect", model, "--json").json()["models"] == [trained]
    assert cli("generate", model, "-o", tmp_path / "c").status == 0
    assert cli("verify", model, unseen, "--source", tmp_path / "c", "--json").json()["ok"]

    [found] = cli("detect", model, unseen, "-o", tmp_path, "--json").json()["recordings"]
    [alarm] = found["alarms"]
    assert 30 < alarm["onset_s"] < 40
    [written] = ictus.inspect(tmp_path / "synthetic_3_events.tsv")["annotations"][0]["seizures"][""]
    assert written[0] == alarm["onset_s"]


@pytest.mark.slow
def test_the_demo_finds_its_seizure_and_can_run_twice(cli, tmp_path):
    assert "synthetic" in cli("demo", "-o", tmp_path).out
    result = cli("demo", "-o", tmp_path, "--json").json()
    [[onset_s, _]], [alarm] = result["seizures"], result["alarms"]
    assert onset_s < alarm["onset_s"] < onset_s + 10
    assert (tmp_path / "c" / "ictus.h").is_file()


def test_the_api_takes_arrays(patient):
    samples = patient[0].source.read(range(18), 0, 120 * 256)
    recording = ictus.from_array(samples, 256, seizures=[(40, 70)])
    [found] = ictus.detect(ictus.train(recording), ictus.from_array(np.roll(samples, 2560, 1), 256))
    assert [50 < alarm.onset_s < 58 for alarm in found.alarms] == [True]


@pytest.mark.parametrize(("events", "cause"), [([], "no seizure"), ([(0, 120)], "no background")])
def test_one_class_is_refused(cli, patient_folder, tmp_path, events, cause):
    shutil.copy(patient_folder / "synthetic_1.edf", tmp_path / "a.edf")
    (tmp_path / "a_events.tsv").write_text(format_events(events, 120))
    assert cause in cli("train", tmp_path / "a.edf", "-o", tmp_path / "m.json").refusal()
    assert not (tmp_path / "m.json").exists()


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG" * 200])
def test_a_missing_or_foreign_recording_is_refused(cli, tmp_path, content):
    if content is not None:
        (tmp_path / "a.edf").write_bytes(content)
    assert "a.edf" in cli("train", tmp_path / "a.edf", "-o", tmp_path / "m.json").refusal()
    assert not (tmp_path / "m.json").exists()


def test_a_damaged_or_newer_model_is_refused(cli, model_file, tmp_path):
    text, bad = model_file.read_text(), tmp_path / "bad.json"
    newer = json.dumps({**json.loads(text), "format_version": 99})
    for content, cause in ((text[:900], "damaged"), (newer, "Upgrade")):
        bad.write_text(content)
        assert cause in cli("generate", bad, "-o", tmp_path / "c").refusal()
        assert not (tmp_path / "c").exists()


def test_a_missing_compiler_is_named(cli, model_file, monkeypatch):
    assert "no-such-cc" in cli("verify", model_file, "--compiler", "no-such-cc").refusal()
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    assert "ictus[mcu]" in cli("verify", model_file).refusal()


@pytest.mark.slow
def test_without_a_system_compiler_zig_is_used(cli, model_file, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    assert cli("verify", model_file, "--json").json()["compiler"].startswith("zig cc")


def test_a_bad_option_is_named(cli, patient_folder, tmp_path):
    outcome = cli("train", patient_folder, "-o", tmp_path / "m.json", "--vector-bits", "40")
    assert "--vector-bits 40: give a whole number from 2 to 12" in outcome.refusal()


def test_no_output_replaces_a_recording_or_its_annotations(
    cli, model_file, patient_folder, tmp_path
):
    folder = shutil.copytree(patient_folder, tmp_path / "copy")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert "annotations" in cli("detect", model_file, folder, "-o", folder).refusal()
    assert "annotations" in cli("detect", model_file, patient_folder, "-o", folder).refusal()
    assert "no model" in cli("train", folder, "-o", folder / "synthetic_1.edf").refusal()
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_recordings_of_one_name_never_share_an_events_file(
    cli, model_file, patient_folder, tmp_path
):
    folder = shutil.copytree(patient_folder, tmp_path / "copy")
    outcome = cli("detect", model_file, folder, patient_folder, "-o", tmp_path / "alarms")
    assert "share a file" in outcome.refusal()


def test_bids_recordings_get_bids_names(cli, model_file, patient_folder, tmp_path):
    shutil.copy(patient_folder / "synthetic_1.edf", tmp_path / "sub-01_run-02_eeg.edf")
    assert cli("detect", model_file, tmp_path, "-o", tmp_path / "alarms").status == 0
    assert [path.name for path in (tmp_path / "alarms").iterdir()] == ["sub-01_run-02_events.tsv"]


def test_the_help_names_every_detector():
    named = re.findall(r"[\w-]+", options_of(Settings)["detector"].help)
    assert set(detector_names()) <= set(named)


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        (["--trees", "5"], "--trees: no effect on --detector svm"),
        (["--detector", "forest", "--threshold", "50"], "could exceed a threshold of 50"),
        (["--detector", "forest", "--trees", "5"], ""),
        (["--high-hz", "500"], "--high-hz 500 became 64"),
        (["--hop-s", "0.7"], "--hop-s 0.7 became"),
        (["--kernel", "linear", "--gamma", "2"], "--gamma: no effect on a linear kernel"),
    ],
)
def test_an_option_that_cannot_take_effect_is_warned_of(cli, tmp_path, flags, warning):
    outcome = cli("train", write_small(tmp_path, "a"), "-o", tmp_path / "m.json", *flags)
    assert outcome.status == 0 and warning in outcome.err
    assert ("warning" in outcome.err) == bool(warning)


def test_a_recording_in_the_models_place_is_told_the_order(cli, patient_folder, model_file):
    swapped = cli("detect", patient_folder / "synthetic_1.edf", model_file)
    assert "before any recording" in swapped.refusal()


@pytest.mark.parametrize("command", ["evaluate", "detect", "score"])
def test_a_model_in_the_wrong_place_is_named(cli, patient_folder, model_file, command):
    order = (model_file, patient_folder)[:: 1 if command == "evaluate" else -1]
    refusal = cli(command, *order).refusal()
    assert "model" in refusal.removeprefix(f"error: {order[0]}")
    assert not re.search("[Dd]elete|Is a directory", refusal)


def test_a_long_least_hold_is_kept(tmp_path):
    model = ictus.train(write_small(tmp_path, "a"), kernel="linear", min_hold_s=60)
    assert model.alarm.min_hold * model.hop_s == 60


def test_a_budget_that_cannot_be_met_still_prints_json(cli, tmp_path):
    words = ["train", write_small(tmp_path, "a"), "-o", tmp_path / "m.json", "--flash", "100"]
    result = cli(*words, "--json").json(1)
    assert result["ok"] is False
    assert f"--flash {result['smallest_flash_bytes']}" in result["error"]


@pytest.mark.parametrize("command", COMMANDS.split())
def test_help_is_short_and_plain(cli, command):
    short, whole = (cli(command, flag).out for flag in ("-h", "--help-all"))
    assert f"Example:\n  ictus {command} " in short
    assert len(re.findall(r"^  -", short, re.MULTILINE)) <= 16
    assert not re.search(r"<\w+|\bTEXT\b", whole)
    assert set(re.findall(r"--[\w-]+", short)) <= {"--help-all", *re.findall(r"--[\w-]+", whole)}


def test_an_early_ctrl_c_leaves_no_traceback():
    code = (
        "import signal, sys, ictus.cli\n"
        "sys.addaudithook(lambda event, given: event == 'import' and given[0] == 'typer' "
        "and signal.raise_signal(signal.SIGINT))\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "ictus.cli.main(['--help'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True)
    assert (done.returncode, done.stderr) == (128 + signal.SIGINT, b"")
