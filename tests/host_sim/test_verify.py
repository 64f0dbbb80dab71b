"""`verify --source` fails on C that differs from the model, and says where."""

import re

import pytest

import ictus
from c_support import damage_table, edit, shaped, small_model


@pytest.fixture
def folder(tmp_path):
    ictus.generate(shaped("rbf"), tmp_path)
    return tmp_path


def mismatch_in(folder, shape="rbf", **options):
    result = ictus.verify(shaped(shape), source=folder, cflags="-O0", **options)
    assert not result
    assert result.mismatch.python != result.mismatch.c
    return result.mismatch


def test_the_command_passes_then_names_decision_stage_and_values(folder, cli):
    shaped("rbf").save(folder / "model.json")
    (folder / "main.c").write_text("#error not part of the library\n")
    words = ["verify", folder / "model.json", "--source", folder]
    assert cli(*words).status == 0
    edit(folder / "ictus.c", r"return (ICTUS_BIAS)", lambda _: "1 + ICTUS_BIAS")
    outcome = cli(*words)
    values = re.search(r"frames, decision \d+, score: Python has (\S+), C has (\S+)", outcome.out)
    assert (outcome.status, int(values[2]) - int(values[1])) == (1, 1)


@pytest.mark.parametrize(
    ("shape", "table", "bit", "stage"),
    [
        ("plain", "low_taps", 1, "feature"),
        ("plain", "high_taps", 1, "feature"),
        ("rbf", "tap_pairs", 1, "feature"),
        ("rbf", "decimator_taps", 1, "feature"),
        ("rbf", "offsets", 1, "score"),
        ("rbf", "gains", 256, "score"),
        ("rbf", "exp2_table", 64, "score"),
        ("rbf", "coefficients", 1, "score"),
        ("rbf", "vectors", 1, "score"),
        ("linear", "weights", 1, "score"),
    ],
)
def test_one_changed_table_entry(tmp_path, shape, table, bit, stage):
    ictus.generate(shaped(shape), tmp_path)
    damage_table(tmp_path / "ictus_model.c", table, bit)
    found = mismatch_in(tmp_path, shape)
    assert found.stage.startswith(stage)
    assert found.decision is not None


def test_the_smallest_change_to_a_gain(folder):
    damage_table(folder / "ictus_model.c", "gains")
    assert mismatch_in(folder).stage in ("score", "CRC of the tables")


@pytest.mark.parametrize(
    ("file", "pattern", "stage"),
    [
        ("ictus.c", r"MAGNITUDE_SHIFT (\d+)", ("feature", "fault")),
        ("ictus.h", r"DISTANCE_SHIFT (\d+)", "score"),
        ("ictus.h", r"GAIN_SHIFT (\d+)", "score"),
        ("ictus.h", r"TERM_SHIFT (\d+)", "score"),
    ],
)
def test_one_changed_shift(folder, file, pattern, stage):
    edit(folder / file, pattern, lambda shift: int(shift) + 1)
    found = mismatch_in(folder)
    assert found.stage.startswith(stage)
    assert found.decision is not None


def test_a_threshold_changed_by_one(folder):
    edit(folder / "ictus.h", r"define ICTUS_THRESHOLD ([^\n]+)", lambda old: f"({old} - 1)")
    found = mismatch_in(folder)
    assert (found.stage, found.c) == ("score", found.python - 1)  # that of a blind detector


def test_a_changed_channel_name(folder):
    edit(folder / "ictus.h", r'CHANNEL_NAMES "(CH1)', lambda _: "CH9")
    assert mismatch_in(folder).stage == "CRC of the channel names"


@pytest.mark.parametrize("target", ["host", "cortex-m4"])
def test_c_that_crashes(folder, target):
    edit(folder / "ictus.c", r"(return) ICTUS_BIAS", lambda _: "__builtin_trap(); return")
    found = mismatch_in(folder, target=target)
    assert found.signal
    assert found.stage == "running"


@pytest.mark.parametrize(
    ("other", "stage"), [({"count": 4}, "number of channels"), ({"gamma": 1}, "score")]
)
def test_the_folder_of_another_model(tmp_path, other, stage):
    ictus.generate(small_model(**other), tmp_path)
    assert mismatch_in(tmp_path).stage == stage


def test_a_comma_in_a_channels_name_is_no_mismatch():
    assert ictus.verify(small_model(1, names=["A,1"], kernel="linear"))
