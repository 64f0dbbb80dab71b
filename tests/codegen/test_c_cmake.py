import subprocess
import sys
from pathlib import Path

import pytest

import ictus
from c_support import damage_table, run, shaped
from support import CHECKOUT, tool


def configure(folder, *options):
    words = [tool("cmake"), "-S", CHECKOUT, "-B", "build", *options]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True)


def build_and_test(folder):
    run("cmake", "--build", folder / "build")
    words = [tool("ctest"), "--no-tests=error", "--output-on-failure"]
    return subprocess.run(words, cwd=folder / "build", capture_output=True, text=True)


def test_ctest_passes_until_a_table_is_damaged(tmp_path):
    source = tmp_path / "kept [1]"
    ictus.generate(shaped("rbf"), source, prefix="left")
    (source / "mine.c").write_text("#error not part of the library\n")
    assert configure(tmp_path, "-DICTUS_SOURCE=kept [1]").returncode == 0
    assert build_and_test(tmp_path).returncode == 0
    assert (tmp_path / "build" / "libleft.a").is_file()

    damage_table(source / "left_model.c", "left_vectors")
    assert "The self-test failed" in (damaged := build_and_test(tmp_path)).stdout
    assert damaged.returncode != 0


def test_a_model_is_generated_first(tmp_path):
    shaped("linear").save(tmp_path / "model.json")
    command = Path(sys.executable).with_name("ictus")
    done = configure(tmp_path, "-DICTUS_MODEL=model.json", f"-DICTUS_COMMAND={command}")
    assert done.returncode == 0, done.stderr
    assert build_and_test(tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("options", "advice"), [([], "-DICTUS_MODEL=model.json"), (["-DICTUS_SOURCE=."], "_model.c")]
)
def test_no_detector_is_explained(tmp_path, options, advice):
    done = configure(tmp_path, *options)
    assert done.returncode != 0
    assert advice in done.stderr
