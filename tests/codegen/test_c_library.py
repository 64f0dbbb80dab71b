"""The generated folder, as an integrator meets it."""

import re
from importlib.metadata import version

import pytest

import ictus
from c_support import SHAPES, run, shaped, small_model
from support import tool

WARNINGS = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
COMPILERS = {"gcc": [], "clang": [], "arm-none-eabi-gcc": ["-mthumb", "-mcpu=cortex-m4", "-O2"]}
SIZE_CHECK = """#include "ictus.h"
typedef char enough[sizeof(ictus_state) <= ICTUS_STATE_BYTES ? 1 : -1];
#ifdef __ARM_FEATURE_SIMD32
typedef char exact[sizeof(ictus_state) == ICTUS_STATE_BYTES ? 1 : -1];
#endif
"""


def c_files(folder):
    return sorted(folder.glob("*.c"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("shape", SHAPES)
def test_no_warning_wrong_size_mutable_global_float_or_heap(tmp_path, shape, compiler):
    ictus.generate(shaped(shape), tmp_path)
    (tmp_path / "size.c").write_text(SIZE_CHECK)
    flags = ["-std=c99", *WARNINGS, *COMPILERS[compiler]]
    run(tool(compiler), *flags, "-c", *c_files(tmp_path), cwd=tmp_path)
    if compiler.startswith("arm"):  # with no FPU, a float would call a helper
        listing = run(tool("arm-none-eabi-nm"), "-A", *tmp_path.glob("*.o"))
        symbols = [line.split()[-2:] for line in listing.splitlines()]
        assert {kind for kind, _ in symbols} <= set("TtRrU")
        needed = {name for kind, name in symbols if kind == "U"}
        assert needed - {name for kind, name in symbols if kind != "U"} <= {"memset", "memcpy"}


def test_two_prefixes_stand_alone_and_link_into_one_cpp_program(tmp_path):
    folder = tmp_path / "both"
    ictus.generate(shaped("rbf"), folder, prefix="left")
    ictus.generate(shaped("narrow"), folder, prefix="left_rear")
    run(tool("cc"), "-std=c99", "-c", *c_files(folder), cwd=tmp_path)
    (tmp_path / "main.cpp").write_text(
        '#include "both/left.h"\n#include "both/left_rear.h"\n'
        'static_assert(LEFT_CHANNELS == 3 && LEFT_REAR_CHANNELS == 5, "mixed up");\n'
        "int main() { return !(left_self_test() && left_rear_self_test()); }\n"
    )
    run(tool("g++"), "-std=c++11", *WARNINGS, "main.cpp", *tmp_path.glob("*.o"), cwd=tmp_path)
    run(tmp_path / "a.out")


@pytest.mark.parametrize("prefix", ["string", "stdlib", "time", "features", "sim", "1st", "a-b"])
def test_a_prefix_that_would_break_a_build_is_refused(tmp_path, prefix):
    with pytest.raises(ictus.IctusError, match="--prefix"):
        ictus.generate(shaped("linear"), tmp_path, prefix=prefix)
    assert contents(tmp_path) == {}


def test_channel_names_stay_text(tmp_path):
    names = ["a*/b/*", 'say "1"', "back\\", "what??/", "Fp1\N{EM DASH}ü7", "ictus_x{{ 1 }}", "A,1"]
    ictus.generate(small_model(len(names), names=names), tmp_path, prefix="odd")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "odd.h"\n'
        "int main(void) { return fputs(ODD_CHANNEL_NAMES, stdout) < 0; }\n"
    )
    run(tool("gcc"), "-std=c99", *WARNINGS, *c_files(tmp_path), cwd=tmp_path)
    assert run(tmp_path / "a.out") == ",".join([*names[:-1], "A;1"])


def test_three_files_with_a_licence_a_version_and_only_what_is_used(tmp_path):
    files = ictus.generate(small_model(kernel="linear", guard="off"), tmp_path)
    assert [file.name for file in files] == ["ictus.c", "ictus.h", "ictus_model.c"]
    code, header, tables = (file.read_text() for file in files)
    assert all("SPDX-License-Identifier: MIT" in text for text in (code, header, tables))
    assert f'#define ICTUS_VERSION "{version("ictus")}"' in header
    assert not re.findall("rbf|kde|gaussian|guard|median|waves|crc_32", (code + header).lower())
    manual, private = header.split("All that follows is private")
    assert "ictus_self_test_in(" in manual and "ictus_front" not in manual
    assert "struct ictus_state {" in private


def test_regenerating_keeps_own_files_and_removes_stale_ones(tmp_path):
    used = tmp_path / "used"
    ictus.generate(shaped("rbf"), used, board="microbit")
    (used / "ictus_config.h").write_text("mine")
    (used / "CMakeLists.txt").write_text("edited")
    with pytest.warns(ictus.IctusWarning, match="CMakeLists.txt.*no longer generated"):
        ictus.generate(shaped("linear"), used)
    ictus.generate(shaped("linear"), tmp_path / "fresh")
    kept = {"ictus_config.h": b"mine", "CMakeLists.txt": b"edited"}
    assert contents(used) == contents(tmp_path / "fresh") | kept
    assert contents(used / "app") == {}


def test_an_edit_stops_regenerating_or_is_backed_up(tmp_path):
    ictus.generate(shaped("rbf"), tmp_path)
    (tmp_path / "ictus.c").write_text("edited")
    before = contents(tmp_path)
    with pytest.raises(ictus.IctusError, match=r"ictus\.c: was edited"):
        ictus.generate(shaped("linear"), tmp_path)
    assert contents(tmp_path) == before
    with pytest.warns(ictus.IctusWarning, match="replaced"):
        ictus.generate(shaped("linear"), tmp_path, force=True)
    assert (tmp_path / "ictus.c.1.bak").read_text() == "edited"
