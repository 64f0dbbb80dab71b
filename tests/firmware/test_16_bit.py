"""Where int has 16 bits: the self-test on an emulated AVR, and a compile for MSP430."""

import zlib

import numpy as np
import pytest

import ictus
from c_support import (
    SHAPES,
    STAND_INS,
    avr_verdict,
    compile_for_msp430,
    damage_table,
    edit,
    passes_on_avr,
    run,
    shaped,
    small_model,
)
from ictus_codegen.library import render_library
from ictus_sim.build.source import generated_source
from ictus_sim.verify.checks.recovery import at_limits
from ictus_sim.verify.script import Op, Script, Subject
from mutant_builds import write
from support import tool


@pytest.mark.parametrize("shape", SHAPES)
def test_avr_gives_pythons_answers(shape, tmp_path):
    ictus.generate(shaped(shape), tmp_path, prefix="left" if shape == "linear" else "ictus")
    assert passes_on_avr(tmp_path)


def test_recovery_at_its_limits_gives_pythons_answers_on_avr(tmp_path):
    """The self-test is too short to reach them."""
    model = small_model(2, kernel="linear", low_hz=4)
    script = at_limits(Script(None, Subject(model)))
    words = np.append(np.frombuffer(script.words, "<u4"), Op.END)
    settings = "#define SCRIPT_FRAMES 8\n#define SCRIPT_RECOVERS 1\n"
    settings += f"#define ANSWER_CRC {zlib.crc32(script.answer)}u\n"
    files = generated_source(render_library(model)).with_driver(
        STAND_INS / "avr_script.c", settings
    )
    files["main.c"] = files.pop(f"_{STAND_INS / 'avr_script.c'}")
    write(tmp_path, files | {"script.bin": words.astype("<u4").tobytes()})
    run(tool("avr-gcc"), "-mmcu=atmega1284p", "-O2", *tmp_path.glob("*.c"), cwd=tmp_path)
    assert avr_verdict(tmp_path / "a.out", "atmega1284p")


def test_a_damaged_table_fails_on_avr(tmp_path):
    ictus.generate(shaped("rbf"), tmp_path)
    damage_table(tmp_path / "ictus_model.c", "ictus_vectors")
    assert not passes_on_avr(tmp_path)


def test_code_that_needs_a_32_bit_int_passes_on_the_host_and_fails_on_avr(tmp_path):
    ictus.generate(shaped("rbf"), tmp_path, package="cmake")
    source = tmp_path / "src"
    edit(source / "ictus.c", r"ictus_log2_q8\((total)\)", lambda _: "(unsigned)total")
    program = tmp_path / "detect"
    run(tool("cc"), "-I", source, *tmp_path.rglob("*.c"), "-o", program)
    assert run(program).endswith("self-test passed\n")
    assert not passes_on_avr(tmp_path)


@pytest.mark.parametrize("shape", SHAPES)
def test_msp430_compiles_without_a_warning(shape, tmp_path):
    ictus.generate(shaped(shape), tmp_path)
    compile_for_msp430(tmp_path)


def test_the_msp430_build_refuses_a_shift_that_needs_a_32_bit_int(tmp_path):
    ictus.generate(shaped("linear"), tmp_path)
    (tmp_path / "ictus_shift.c").write_text("long shifted(int x) { return x << 16; }\n")
    with pytest.raises(AssertionError, match="shift-count-overflow"):
        compile_for_msp430(tmp_path)
