"""Small models, and ways to build, check and damage their C."""

import functools
import re
import subprocess
import tempfile
import threading
from pathlib import Path

import numpy as np

import ictus
from ictus_codegen.sources import Sources
from ictus_sim.signals import hard_signals, pink_noise
from ictus_trainer.model.reference import decide_counts
from ictus_trainer.settings import PLAIN
from support import tool

STAND_INS = Path(__file__).with_name("stand_ins")
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
# The macros by which the kernels know each kind of core, and cppcheck's name for its type sizes.
CORES = {
    "16-bit": ["--platform=avr8", "-DICTUS_PORTABLE"],
    "cortex-m0": ["--platform=unix32", "-D__GNUC__=12", "-D__ARM_ARCH_6M__"],
    "cortex-m4": ["--platform=unix32", "-D__GNUC__=12", "-D__ARM_FEATURE_SIMD32"],
    "rv32": ["--platform=unix32", "-D__GNUC__=12"],
}

SHAPES = {
    "rbf": {},
    "linear": {"count": 1, "rate_hz": 64, "kernel": "linear", "high_hz": 16, "epoch_s": 1} | PLAIN,
    "plain": {"count": 2} | PLAIN,
    "narrow": {"count": 5, "rate_hz": 500, "vector_bits": 3, "exp_bits": 0, "wavelet": "db2"},
    "wide": {"count": 2, "rate_hz": 2000, "vector_bits": 12, "feature_bits": 5, "epoch_s": 3},
}


def small_model(count=3, rate_hz=256, names=None, **options):
    """Trained on a minute of synthetic noise, with a rhythm standing for the seizure."""
    time_s = np.arange(60 * rate_hz) / rate_hz
    rhythm = 90 * np.sin(2 * np.pi * 5 * time_s) * ((time_s >= 40) & (time_s < 56))
    microvolts = 30 * pink_noise(count, time_s.size, np.random.default_rng(count)) + rhythm
    labels = names
    if "adc" in options:  # each of its inputs is recorded
        labels = [name for name in options["inputs"].split(",") if name != "-"]
        noise = 30 * pink_noise(len(labels), time_s.size, np.random.default_rng(count))
        microvolts = noise + np.arange(1, 1 + len(labels))[:, None] * rhythm
    recording = ictus.from_array(microvolts, rate_hz, labels, [(40, 56)])
    return ictus.train([recording], **{"channels": names, "rate": rate_hz} | options)


@functools.cache
def shaped(name):
    return small_model(**SHAPES[name])


def run(*words, cwd=None, stdin=subprocess.DEVNULL):
    """The output of a command that must succeed."""
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, stdin=stdin, capture_output=True, text=True
    )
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


def library_in(folder):
    """The prefix and the C files of the one library in or below a generated folder."""
    (tables,) = folder.rglob("*_model.c")
    prefix = tables.name.removesuffix("_model.c")
    return prefix, sorted(tables.parent.glob(f"{prefix}*.c"))


def scores_under_sanitizers(model, folder):
    """The C's scores for the hard signals, and Python's."""
    ictus.generate(model, folder)
    flags = ["-std=c99", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-I."]
    flags.append("-DICTUS_ASSERTS")
    run(tool("gcc"), *flags, STAND_INS / "ragged_pushes.c", *folder.glob("*.c"), cwd=folder)
    files, scores = [], []
    for number, (_, counts) in enumerate(hard_signals(model, np.random.default_rng(0))):
        files.append(folder / f"{number}.raw")
        counts.T.tofile(files[-1])
        scores += decide_counts(model, [counts]).scores.tolist()
    return list(map(int, run(folder / "a.out", *files).split())), scores


def avr_verdict(image, part):
    """Runs an image under simavr until it writes the self-test's verdict to its serial port."""
    words = [tool("simavr"), "--mcu", part, "--freq", "16000000", image]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as simavr:
        watchdog = threading.Timer(120, simavr.kill)
        watchdog.start()
        try:
            for line in simavr.stderr:
                if verdict := re.search(rb"self-test (passed|failed)", line):
                    return verdict[1] == b"passed"
        finally:
            watchdog.cancel()
            simavr.kill()
    raise AssertionError(f"{image} gave no verdict.")


def passes_on_avr(folder):
    """The self-test's verdict on an emulated ATmega1284P: 16-bit int, and 16 KB of RAM."""
    prefix, sources = library_in(folder)
    with tempfile.TemporaryDirectory() as scratch:
        main, image = Path(scratch, "main.c"), Path(scratch, "self_test.elf")
        main.write_text(Sources(prefix).rename((STAND_INS / "avr_main.c").read_text()))
        flags = ["-mmcu=atmega1284p", "-O2", *STRICT, "-I", sources[0].parent]
        run(tool("avr-gcc"), *flags, main, *sources, "-o", image)
        return avr_verdict(image, "atmega1284p")


def compile_for_msp430(folder):
    """Fails on any warning."""
    flags = ["--target=msp430", "-ffreestanding", "-O2", *STRICT]
    with tempfile.TemporaryDirectory() as scratch:
        run(tool("clang"), *flags, "-c", *library_in(folder)[1], cwd=scratch)


def cppcheck_findings(folder, cores=tuple(CORES)):
    """A line for each finding in any C in or below a generated folder, built for any of `cores`."""
    include = library_in(folder)[1][0].parent
    # `information` tells when cppcheck could not follow the code, which must not pass for clean.
    words = [tool("cppcheck"), "--enable=warning,style,performance,portability,information"]
    words += ["--suppress=missingIncludeSystem", "--suppress=unmatchedSuppression", "--quiet"]
    words += [
        "--inline-suppr",
        "--std=c99",
        "--template={file}:{line}: {id}: {message}",
        "-I",
        include,
        folder,
    ]
    findings = set()
    for core in cores:
        done = subprocess.run([*words, *CORES[core]], capture_output=True, text=True, check=True)
        findings.update(filter(None, done.stderr.splitlines()))
    # These types are the same for every model, and no one model or file uses all their members.
    shared = r"unusedStructMember: \w+ member '\w+_(model|pair|vector|filter)::"
    return sorted(line for line in findings if not re.search(shared, line))
