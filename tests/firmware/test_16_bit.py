"""Where int has 16 bits: the self-test on an emulated AVR, and a compile for MSP430."""

import pytest

import ictus
from c_support import SHAPES, compile_for_msp430, damage_table, edit, passes_on_avr, run, shaped
from support import tool


@pytest.mark.parametrize("shape", SHAPES)
def test_avr_gives_pythons_answers(shape, tmp_path):
    ictus.generate(shaped(shape), tmp_path, prefix="left" if shape == "linear" else "ictus")
    assert passes_on_avr(tmp_path)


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
