"""What the compiled C saves across a reset."""

from contextlib import closing

import numpy as np
import pytest

import ictus
from c_device import OK, Device, built
from c_support import STAND_INS, STRICT, avr_verdict, run
from ictus_codegen.library import render_library
from ictus_sim.build.source import generated_source
from ictus_sim.build.toolchain import find_toolchain
from ictus_sim.machines.targets import TARGETS
from ictus_sim.surrogate import surrogate_noise
from ictus_sim.verify.checks.calls import ALWAYS
from ictus_sim.verify.script import Op, Script, Subject
from ictus_sim.verify.verification import start_machine
from ictus_trainer.recordings.opening import open_recordings
from product import SANITIZERS, compiled, product
from support import shared, tool


def after_triggers(model):
    """A script that has left a threshold, a moved baseline and some triggers to save."""
    script = Script(None, Subject(model))
    script.set_threshold(ALWAYS)
    script.push(surrogate_noise(model, 12 * 256) // 2)
    assert script.stream.triggers_left() < model.triggers.per_day
    return script


def test_a_reset_after_the_gain_has_quadrupled_raises_no_alarm(tmp_path):
    """A minute of real background, played there and back for 20 minutes."""
    later, *others = open_recordings(shared("chbmit-2ch", "chb01"))
    model = ictus.train(others)
    minute = np.hstack(list(model.sampling.counts(later, later.stretches[0]))).T[: 60 * 256]
    frames = 4 * np.vstack([minute, minute[::-1]] * 10)
    library, settling, rest = built(model, tmp_path), *np.split(frames, [1080 * 256])
    before, restored, forgetful = (Device(library) for _ in range(3))
    assert not list(before.pushes(settling))[-1].alarm
    assert restored.restore_from(before.saved(), 2) == OK
    assert sum(made.alarm for made in forgetful.pushes(rest)) > 30
    after = list(restored.pushes(rest))
    assert (any(made.alarm for made in after), after[-1].monitoring) == (False, True)


@pytest.mark.parametrize(("name", "loadable"), [("triggers", False), ("ads1299", True)])
def test_every_cut_and_flipped_bit_is_refused_and_a_fuzz_is_clean(name, loadable, tmp_path):
    program = (STAND_INS / "fuzz_restore.c").read_text()
    fuzzer = compiled(product(name), tmp_path, program, "-O0", *SANITIZERS, loadable=loadable)
    (tmp_path / "saved").write_bytes(after_triggers(product(name)).save())
    with (tmp_path / "saved").open() as saved:
        assert 100 < int(run(fuzzer, stdin=saved)) < 1900


def test_bytes_saved_on_one_target_restore_on_the_next():
    model = product("ads1299")
    library, script = render_library(model), after_triggers(model)
    for target in ("host", "cortex-m0plus", "rv32imc", "host"):
        size, left = len(script.save()), script.stream.triggers_left()
        tools = find_toolchain(TARGETS[target])
        words = np.uint32(len(script.answer) // 4).tobytes() + script.words + bytes([Op.END] * 4)
        with closing(start_machine(script.subject, library, generated_source(library), tools)) as c:
            answer = c.call("sim_play", words, len(script.answer))
        assert script.first_mismatch(answer) is None
        script = Script(None, script.subject)
        script.restore(answer[-4 * (size + 2) : -8 : 4], off_s=3)  # a word for each byte
        script.push(surrogate_noise(model, 12 * 256))
        assert script.stream.triggers_left() == left  # as the alarm has had its share
    assert left == 37


@pytest.mark.parametrize("loadable", [False, True])
def test_the_bytes_are_the_same_with_a_16_bit_int(loadable, tmp_path):
    """On an emulated AVR."""
    model, off_s = product("ads1299"), 70000
    given, stream = after_triggers(model).save(), ictus.Stream(model, loadable)
    assert stream.restore(given, off_s)
    values = {"GIVEN": given, "WANTED": stream.save(), "OFF_S": [off_s], "LEFT": [37]}
    flags = [f"-D{name}={','.join(map(str, value))}" for name, value in values.items()]
    ictus.generate(model, tmp_path, loadable=loadable)
    sources = STAND_INS / "avr_restore.c", *tmp_path.glob("*.c")
    run(tool("avr-gcc"), "-mmcu=atmega1284p", "-Os", *STRICT, *flags, "-I.", *sources, cwd=tmp_path)
    assert avr_verdict(tmp_path / "a.out", "atmega1284p")
