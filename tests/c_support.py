"""Small models, and ways to build and damage their C."""

import functools
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import ictus
from ictus_codegen.sources import Sources
from ictus_sim.signals import pink_noise
from support import tool

STAND_INS = Path(__file__).with_name("stand_ins")
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]

SHAPES = {
    "rbf": {},
    "linear": {"count": 1, "rate_hz": 64, "kernel": "linear", "high_hz": 16, "epoch_s": 1},
    "narrow": {"count": 5, "rate_hz": 500, "vector_bits": 3, "exp_bits": 0, "wavelet": "db2"},
    "wide": {"count": 2, "rate_hz": 2000, "vector_bits": 12, "feature_bits": 5, "epoch_s": 3},
}


def small_model(count=3, rate_hz=256, names=None, **options):
    """Trained on a minute of synthetic noise, with a rhythm standing for the seizure."""
    time_s = np.arange(60 * rate_hz) / rate_hz
    rhythm = 90 * np.sin(2 * np.pi * 5 * time_s) * ((time_s >= 40) & (time_s < 56))
    microvolts = 30 * pink_noise(count, time_s.size, np.random.default_rng(count)) + rhythm
    recording = ictus.from_array(microvolts, rate_hz, names, [(40, 56)])
    return ictus.train([recording], channels=names, **options)


@functools.cache
def shaped(name):
    return small_model(**SHAPES[name])


def run(*words, cwd=None):
    """The output of a command that must succeed."""
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def edit(path, pattern, change):
    """Replaces the pattern's one group, where it first matches, with `change` of its text."""
    text = path.read_text()
    found = re.search(pattern, text, re.DOTALL)
    path.write_text(f"{text[: found.start(1)]}{change(found[1])}{text[found.end(1) :]}")


def damage_table(path, table, bit=1):
    """Flips one bit of the first entry."""
    edit(path, rf"{table}\[\d+\] = \D*(\d+)", lambda entry: int(entry) ^ bit)


def avr_output(image, part="atmega1284p"):
    """What an image writes to its serial port under simavr, until it sleeps for good."""
    words = [tool("simavr"), "--mcu", part, "--freq", "16000000", image]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120, check=True)
    return done.stdout + done.stderr


def passes_on_avr(folder):
    """The self-test's verdict on an emulated ATmega1284P: 16-bit int, and 16 KB of RAM."""
    (answers,) = folder.rglob("*_answers.c")
    prefix = answers.name.removesuffix("_answers.c")
    with tempfile.TemporaryDirectory() as scratch:
        main, image = Path(scratch, "main.c"), Path(scratch, "self_test.elf")
        main.write_text(Sources(prefix).rename((STAND_INS / "avr_main.c").read_text()))
        sources = [main, *answers.parent.glob(f"{prefix}_*.c")]
        flags = ["-mmcu=atmega1284p", "-O2", *STRICT, "-I", answers.parent]
        run(tool("avr-gcc"), *flags, *sources, "-o", image)
        verdict = re.search("self-test (passed|failed)", output := avr_output(image))
    assert verdict, output
    return verdict[1] == "passed"
