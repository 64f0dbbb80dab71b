"""One firmware for many patients."""

import functools

import numpy as np
import pytest

import ictus
from c_support import STAND_INS, edit, run, shaped, small_model
from ictus_codegen.library import render_library
from ictus_trainer.model.image import sealed, unpack
from ictus_trainer.settings import PLAIN
from product import PRODUCTS, SANITIZERS, compiled, product, vectors_under_sanitizers
from support import shared, tool


@functools.cache
def other(**options):
    """For the firmware of product("ads1299"), on other channels."""
    names = ("F7-P7", "C3-T7", "P3")
    return small_model(**PRODUCTS["ads1299"] | {"names": names, "triggers_per_day": 9} | options)


@pytest.fixture(scope="module")
def firmware(tmp_path_factory):
    ictus.generate(product("ads1299"), folder := tmp_path_factory.mktemp("c"), loadable=True)
    return folder


@pytest.mark.parametrize("shape", ["rbf", "linear", "plain", "narrow", "wide"])
@pytest.mark.slow
def test_an_image_holds_the_whole_model_and_its_firmware_verifies(shape, tmp_path):
    image = ictus.pack(shaped(shape), tmp_path / "model.bin")
    assert ictus.load_model(tmp_path / "model.bin").id == shaped(shape).id
    assert ictus.pack(tmp_path / "model.bin") == image
    assert "passed" in vectors_under_sanitizers(tmp_path / "model.bin", tmp_path / "vectors")


@pytest.mark.parametrize("target", ["host", "cortex-m0plus", "cortex-m4", "cortex-m33", "rv32imc"])
@pytest.mark.slow
def test_another_patients_image_gives_that_patients_own_bits(firmware, target, tmp_path):
    model = other(kernel="linear", run_s=2) if target == "rv32imc" else other(max_vectors=17)
    ictus.pack(model, tmp_path / "model.bin", firmware=firmware)
    result = ictus.verify(tmp_path / "model.bin", source=firmware, target=target)
    assert result, result.mismatch
    assert result.edits == ()
    assert "loading the image" in result.passed


@pytest.mark.parametrize("target", ["cortex-m0plus", "cortex-m4", "rv32imc"])
@pytest.mark.slow
def test_a_loaded_model_costs_under_a_tenth_more(target, tmp_path):
    first, second = (ictus.train(shared("chbmit-2ch", name)) for name in ("chb01", "chb03"))
    ictus.generate(first, tmp_path, loadable=True)
    options = {"target": target, "compiler": "gcc"}
    tool("arm-none-eabi-gcc"), tool("riscv64-unknown-elf-gcc")
    loaded, own = (
        ictus.profile(second, source=tmp_path, **options),
        ictus.profile(second, **options),
    )
    assert loaded.instructions_per_s < 1.1 * own.instructions_per_s
    assert loaded.worst_push_instructions < 1.1 * own.worst_push_instructions


@pytest.mark.parametrize("options", [{"max_vectors": 5}, {"kernel": "linear"}])
def test_every_cut_and_flipped_bit_is_refused_and_a_fuzz_is_clean(options, tmp_path):
    program = (STAND_INS / "fuzz_loader.c").read_text()
    fuzzer = compiled(product("ads1299"), tmp_path, program, *SANITIZERS, loadable=True)
    ictus.pack(other(**options), tmp_path / "model.bin")
    with (tmp_path / "model.bin").open() as image:
        assert 1000 < int(run(fuzzer, stdin=image)) < 5000


def test_python_too_refuses_every_damaged_image():
    image, rng = ictus.pack(other(max_vectors=5)), np.random.default_rng(0)
    for place in range(len(image)):
        with pytest.raises(ictus.IctusError, match=r"a\.bin: "):
            unpack(image[:place], "a.bin")
        edited = bytearray(image[:-4])
        edited[min(place, len(edited) - 1)] ^= int(rng.integers(1, 256))
        try:
            assert ictus.pack(unpack(sealed(bytes(edited)), "a.bin")) == sealed(bytes(edited))
        except ictus.IctusError as error:
            assert str(error).startswith("a.bin: ")


def test_pack_says_beforehand_what_does_not_fit(cli, firmware, tmp_path):
    other(hop_s=2).save(tmp_path / "m.json")
    words = "pack", tmp_path / "m.json", "-o", tmp_path / "m.bin"
    assert "no model with another front end" in cli(*words, "--for", firmware).refusal()
    assert not (tmp_path / "m.bin").exists()
    ictus.generate(other(hop_s=2), tmp_path / "plain")
    assert "--loadable" in cli(*words, "--for", tmp_path / "plain").refusal()
    size = cli(*words, "--json").json()["bytes"]
    assert f"image       {size:,} bytes" in cli("inspect", tmp_path / "m.bin").out
    assert "is no model image, so it was kept" in cli(*words[:3], tmp_path / "m.json").refusal()


@pytest.fixture
def empty_firmware(tmp_path):
    ictus.generate(product("ads1299"), folder := tmp_path / "c", loadable=True, no_model=True)
    return folder


def test_firmware_without_a_model_is_verified_and_profiled_with_an_image(empty_firmware):
    model = other(max_vectors=5)
    assert ictus.pack(model, firmware=empty_firmware) == ictus.pack(model)
    result = ictus.verify(model, source=empty_firmware, cflags="-O0")
    assert (result.mismatch, result.edits) == (None, ())
    assert {"loading the image", "no model before a load"} <= set(result.passed)
    stages = ictus.profile(model, source=empty_firmware).instructions_per_s_by_stage
    assert stages["classifier"] > 0
    with pytest.raises(ictus.IctusError, match="no model with another front end"):
        ictus.verify(other(hop_s=2), source=empty_firmware)


def test_verify_notices_firmware_that_runs_its_made_up_model(empty_firmware):
    edit(empty_firmware / "ictus.c", r"\? (count) : skipped", lambda _: "skipped")
    result = ictus.verify(product("ads1299"), source=empty_firmware, cflags="-O0")
    assert result.mismatch.signal == "no model before a load"


@pytest.mark.parametrize("options", [{}, PLAIN, {"guard": "off"}])
def test_firmware_without_a_model_holds_nothing_of_the_patient(options, patient):
    first, second = ictus.train(patient[0], **options), ictus.train(patient[1], **options)
    assert files_of(first, no_model=False) != files_of(second, no_model=False)
    assert files_of(first) == files_of(second)


def test_nor_does_it_hold_the_channels_chosen_from_a_converter():
    options = PRODUCTS["ads1299"] | {"names": ("F7-P7", "C3-T7", "P3"), "kernel": "linear"}
    assert files_of(small_model(**options)) == files_of(product("ads1299"))


def files_of(model, no_model=True):
    return render_library(model, loadable=True, no_model=no_model).files


def test_other_detectors_are_refused(tmp_path):
    with pytest.raises(ictus.IctusError, match="Only an svm"):
        ictus.pack(product("adc12"))
    with pytest.raises(ictus.IctusError, match="Only an svm"):
        ictus.generate(product("adc12"), tmp_path / "c", loadable=True)
    assert not (tmp_path / "c").exists()
