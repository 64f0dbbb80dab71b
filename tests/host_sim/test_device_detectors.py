"""What every detector that runs on a device owes its user, whichever it is."""

import functools

import pytest

import ictus
from c_support import (
    STRICT,
    compile_for_msp430,
    cppcheck_findings,
    passes_on_avr,
    run,
    scores_under_sanitizers,
    small_model,
)
from ictus_trainer.detectors import detector_class, detector_names
from support import tool

OTHERS = [name for name in detector_names() if not detector_class(name).traits.why_host_only]
OTHERS.remove("svm")  # which the other tests use throughout
GCC = {
    "cortex-m0plus": "arm-none-eabi-gcc",
    "cortex-m4": "arm-none-eabi-gcc",
    "rv32imc": "riscv64-unknown-elf-gcc",
}
ODD_SHAPES = [
    {"count": 1, "rate_hz": 128, "kernel": "linear", "feature_bits": 12, "guard": "off"},
    {"count": 7, "rate_hz": 500, "vector_bits": 3, "feature_bits": 4, "epoch_s": 3, "hop_s": 1},
]

pytestmark = [
    pytest.mark.parametrize("name", OTHERS),
    pytest.mark.filterwarnings("ignore:.*no effect"),
]


@functools.cache
def model_of(name):
    return small_model(4, detector=name, max_vectors=48)


def assert_exact(model, **options):
    result = ictus.verify(model, **options)
    assert result, str(result.mismatch)
    assert result.decisions > 30


@pytest.mark.parametrize("target", GCC)
@pytest.mark.slow
def test_each_target_gives_pythons_bits_within_the_footprint(name, target):
    model, options = model_of(name), {"target": target, "compiler": tool(GCC[target])}
    assert_exact(model, **options)
    limits = {"flash": model.footprint.flash_bytes, "ram": model.footprint.ram_bytes}
    assert ictus.profile(model, **options, **limits).exceeded == ()


@pytest.mark.parametrize("shape", ODD_SHAPES, ids=["one channel", "narrow"])
@pytest.mark.slow
def test_odd_shapes_on_the_host(name, shape):
    assert_exact(small_model(detector=name, max_vectors=48, **shape))


@pytest.mark.slow
def test_hard_signals_under_the_sanitizers(name, tmp_path):
    from_c, from_python = scores_under_sanitizers(model_of(name), tmp_path)
    assert from_c == from_python


def test_the_c_is_clean_and_exact_where_int_has_16_bits(name, tmp_path):
    ictus.generate(model_of(name), tmp_path)
    (tmp_path / "size.c").write_text(
        '#include "ictus.h"\n'
        "typedef char fits[sizeof(ictus_state) <= ICTUS_STATE_BYTES ? 1 : -1];\n"
    )
    run(tool("gcc"), *STRICT, "-fsyntax-only", *tmp_path.glob("*.c"))
    assert cppcheck_findings(tmp_path, ["16-bit"]) == []
    compile_for_msp430(tmp_path)
    assert passes_on_avr(tmp_path)


def test_the_file_opens_as_the_same_model(name, tmp_path):
    model_of(name).save(tmp_path / "model.json")
    assert ictus.load_model(tmp_path / "model.json") == model_of(name)


def test_a_budget_is_kept_and_an_impossible_one_names_the_least(name):
    with pytest.raises(ictus.BudgetError) as refusal:
        small_model(4, detector=name, flash=100)
    flash, ram = refusal.value.smallest_flash_bytes, refusal.value.smallest_ram_bytes
    model = small_model(4, detector=name, flash=flash, ram=ram)
    options = {"target": "rv32imc", "compiler": tool(GCC["rv32imc"])}
    assert ictus.profile(model, **options, flash=flash, ram=ram).exceeded == ()
