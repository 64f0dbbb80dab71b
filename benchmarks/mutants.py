"""Measures `verify`: mutates generated C, and counts the mutants that it lets through.

    mutants.py [--sample N] [PART ...]

A mutant is tried on each of the synthetic models below that is listed for its part, until one
catches it. One that gives the right answers is played again under the sanitisers, and counts as
undefined if they stop it. The exit status is 1 if a mutant is left that is not shown to be
equivalent: by compiling to the same code, or by a reason in mutants_equivalent.txt.
"""

import argparse
import functools
import multiprocessing
import os
import random
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import ictus
from ictus_codegen.library import render_library
from ictus_sim.build.source import generated_source
from ictus_sim.build.toolchain import find_toolchain
from ictus_sim.machines import emulator
from ictus_sim.machines.targets import TARGETS
from ictus_sim.signals import pink_noise
from ictus_sim.verify.script import Op, Subject
from ictus_sim.verify.verification import all_scripts, driver_settings, play, start_machine
from ictus_trainer.settings import PLAIN
from mutation import Mutant, compiled_lines, mutants_of
from peers import markdown_table

REASONS = Path(__file__).with_name("mutants_equivalent.txt")
OUTCOMES = "does not build", "caught", "same code", "survived", "undefined"
_SANITISERS = "-fsanitize=address,undefined,bounds-strict", "-fno-sanitize-recover=all"
_ADC = {"adc": "ads1299", "inputs": "A1,B1,-,C1,D1", "channels": "A1-B1,B1-C1,D1-C1"}
_LIMITS = {"trigger_refractory_s": 2.5, "triggers_per_alarm": 3, "triggers_per_day": 40}
_CORE = "ictus.h stream decide alarm fixed crc self_test"
_LEAN, _BANK = "lean lean_energies log2 pair thumb", "bank energies guard pair thumb"
_RBF = "all_channels point linear rbf gaussian"
_WAVES = "ictus.h waves turns select"
# A name, the parts that it answers for, and how it is trained.
MODELS = (
    ("svm", f"{_CORE} {_LEAN} {_RBF} background", {"gamma": 4, "count": 9}),
    (
        "svm",
        f"{_LEAN} {_RBF} self_test",
        {"rate": 500, "high_hz": 16, "epoch_s": 3, "vector_bits": 3},
    ),
    ("svm", f"{_LEAN} {_RBF}", {"rate": 2048, "count": 1, "vector_bits": 12, "gamma": 9}),
    ("svm", f"{_CORE} {_BANK} {_RBF}", {**PLAIN, "count": 9, "kernel": "linear", "run_s": 3}),
    ("svm", _BANK, {**PLAIN, "rate": 500, "high_hz": 8, "count": 2}),
    ("svm", _BANK, {**PLAIN, "rate": 128, "count": 2}),
    ("svm", "ictus.h stream decide adc background triggers self_test", _ADC | _LIMITS),
    (
        "svm",
        "adc guard triggers",
        {**_ADC, **PLAIN, "adc": "rhd2000", "channels": "A1,B1-C1", "triggers_per_day": 3},
    ),
    ("loadable", "ictus.h image loaded loader alarm adc triggers", _ADC | _LIMITS),
    ("loadable", "loaded loader", {"count": 27, "vector_bits": 12, "max_vectors": 4, **PLAIN}),
    ("svm-per-channel", "votes crc", {}),
    ("svm-per-channel", "votes", {"kernel": "linear"}),
    ("kde", "ictus.h all_channels kde gaussian", {}),
    ("kde", "kde", {"bandwidth": 0.05, "max_vectors": 8}),
    ("kde-per-channel", "votes kde", {"bandwidth": 0.05}),
    ("forest", "ictus.h ictus_model.c medians select", {"trees": 5}),
    ("forest", "medians", {"trees": 3, "hop_s": 1, "feature_bits": 12}),
    ("gotman", f"{_WAVES} gotman", {}),
    ("qda", f"{_WAVES} qda", {"rate": 1024, "count": 2}),
    ("svm", "adc self_test", {**_ADC, "adc": "adc12", "channels": "A1,B1", "kernel": "linear"}),
)
TUNED = (0, 1, 3, 4, 5, 6)
"""The models whose kernels are also mutated on the Cortex-M0+ and the Cortex-M4."""


@functools.cache
def model_at(place: int) -> ictus.Model:
    name, _, options = MODELS[place]
    options = {"rate": 256, "detector": name.replace("loadable", "svm"), **options}
    labels = [f"{letter}1" for letter in "ABCD"] if "adc" in options else None
    count, rate_hz = options.pop("count", 4 if labels else 3), options["rate"]
    times_s = np.arange(90 * rate_hz) / rate_hz
    rhythm = 30 * np.sin(2 * np.pi * 5 * times_s) * (np.abs(times_s - 65) < 15)
    noise = 30 * pink_noise(count, len(times_s), np.random.default_rng(0))
    microvolts = noise + rhythm * np.linspace(0.5, 2, count)[:, None]
    with warnings.catch_warnings(action="ignore", category=ictus.IctusWarning):
        return ictus.train(ictus.from_array(microvolts, rate_hz, labels, [(50, 80)]), **options)


@dataclass(frozen=True)
class Trial:
    """One model on one target. On the host, the runner of the golden vectors plays the scripts."""

    place: int
    target: str
    scratch: Path

    @functools.cached_property
    def prepared(self):
        library = render_library(model_at(self.place), loadable=MODELS[self.place][0] == "loadable")
        subject = Subject(library.model)
        return (
            subject,
            library,
            generated_source(library),
            [*all_scripts(subject, library, (), True)],
        )

    @property
    def folder(self) -> Path:
        return self.scratch / f"{self.place}"

    @property
    def compiler(self) -> list[str]:
        target = TARGETS[self.target]
        return [*find_toolchain(target, "gcc").command, *target.gcc_flags.split(), "-std=c99", "-w"]

    def write(self) -> None:
        subject, library, source, scripts = self.prepared
        settings = driver_settings(subject, library, True) + "#define SCRIPT_SPOILS_ANSWERS\n"
        files = source.with_answers_in_ram().with_driver("runner.c", settings)
        files["inputs.bin"] = b"".join(script.words for script in scripts) + bytes([Op.END] * 4)
        files["outputs.bin"] = b"".join(script.answer for script in scripts)
        self.folder.mkdir()
        for name, content in files.items():
            (self.folder / name).write_bytes(content)
        subprocess.run(
            "gcc -w -c *.c && gcc *.o && ./a.out",
            shell=True,
            cwd=self.folder,
            check=True,
            capture_output=True,
        )

    def mutants(self) -> list[Mutant]:
        found = []
        for file in ("ictus.c", "ictus.h", "ictus_model.c"):
            lines = compiled_lines(self.folder, file, self.compiler)
            if self.target != "host":
                lines -= compiled_lines(self.folder, file, ["gcc"])
            found += mutants_of(file, (self.folder / file).read_text(), lines)
        parts = MODELS[self.place][1].split()
        return [
            each for each in found if each.part.removesuffix(".c") in parts or each.part in parts
        ]

    def outcome(self, mutant: Mutant) -> str:
        with tempfile.TemporaryDirectory(dir=self.scratch) as name:
            folder = Path(name)
            for path in self.folder.glob("*.[ch]"):
                shutil.copy(path, folder)
            (folder / mutant.file).write_text(mutant.applied((folder / mutant.file).read_text()))
            verdict = (
                self._on_host(folder, mutant) if self.target == "host" else self._emulated(mutant)
            )
            if verdict != "survived":
                return verdict
            if self._code(folder) == self._code(self.folder):
                return "same code"
            is_undefined = self.target == "host" and self._on_host(folder, mutant, *_SANITISERS)
            return "undefined" if is_undefined == "caught" else verdict

    def _on_host(self, folder: Path, mutant: Mutant, *flags: str) -> str:
        changed = [
            p.name for p in folder.glob("*.c") if flags or mutant.file in ("ictus.h", p.name)
        ]
        others = [path for path in self.folder.glob("*.o") if f"{path.stem}.c" not in changed]
        build = ["gcc", "-std=c99", "-w", "-pipe", *flags, *changed, *others]
        if subprocess.run(build, cwd=folder, capture_output=True).returncode:
            return "does not build"
        try:
            words, limit_s = [folder / "a.out", self.folder], 60 if flags else 4
            done = subprocess.run(words, capture_output=True, timeout=limit_s)
        except subprocess.TimeoutExpired:
            return "caught"
        return "caught" if done.returncode else "survived"

    def _emulated(self, mutant: Mutant) -> str:
        subject, library, source, scripts = self.prepared
        text = mutant.applied(source.files[mutant.file].decode()).encode()
        edited = replace(source, files=source.files | {mutant.file: text})
        try:
            machine = start_machine(
                subject, library, edited, find_toolchain(TARGETS[self.target], "gcc")
            )
        except ictus.IctusError:
            return "does not build"
        return "caught" if play(machine, scripts)[1] else "survived"

    def _code(self, folder: Path) -> bytes:
        words = [*self.compiler, "-O2", "-S", "-o", "-"]
        files = ("ictus.c", "ictus_model.c")
        return b"".join(subprocess.check_output([*words, file], cwd=folder) for file in files)


_trials: list[Trial] = []
_tries: dict[Mutant, list[tuple[int, Mutant]]] = {}


def judge(mutant: Mutant) -> str:
    outcomes = set()
    for place, own in _tries[mutant]:
        if (outcome := _trials[place].outcome(own)) == "caught":
            return outcome
        outcomes.add(outcome)
    return next(each for each in reversed(OUTCOMES) if each in outcomes)


def describe(mutant: Mutant) -> str:
    change = f"(without) {mutant.before.strip()}" if mutant.after == ";" else mutant.after.strip()
    return f"{mutant.part}: {change}" + f" (number {mutant.occurrence})" * (mutant.occurrence > 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--sample", type=int)
    given = parser.parse_args()
    explained = {line.strip() for line in REASONS.read_text().splitlines() if line[:1] == " "}
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["ICTUS_CACHE"], emulator.CALL_TIMEOUT_S = scratch, 4
        _trials.extend(Trial(place, "host", Path(scratch)) for place in range(len(MODELS)))
        for trial in _trials:
            trial.write()
        for place in TUNED:
            for target in ("cortex-m0plus", "cortex-m4"):
                _trials.append(trial := Trial(place, target, Path(scratch)))
                vars(trial)["prepared"] = _trials[place].prepared
        for place, trial in enumerate(_trials):
            for mutant in trial.mutants():
                _tries.setdefault(mutant, []).append((place, mutant))
        chosen = [
            m for m in _tries if not given.parts or any(p in describe(m) for p in given.parts)
        ]
        chosen = random.Random(0).sample(chosen, given.sample) if given.sample else chosen
        with ProcessPoolExecutor(mp_context=multiprocessing.get_context("fork")) as pool:
            outcomes = dict(zip(chosen, pool.map(judge, chosen, chunksize=4), strict=True))

    counts: dict[str, Counter[str]] = {}
    for mutant, outcome in outcomes.items():
        if outcome == "survived" and describe(mutant) in explained:
            outcome = "explained"
        elif outcome == "survived":
            print(f"SURVIVED {describe(mutant)}\n     was {mutant.before.strip()}")
        first = _trials[_tries[mutant][0][0]]
        group = MODELS[first.place][0] if first.target == "host" else first.target
        for row in (group, "All"):
            counts.setdefault(row, Counter())[outcome] += 1
    columns = *OUTCOMES[:3], "undefined", "explained", "survived"
    rows = [[g, *(str(counts[g][c]) for c in columns)] for g in sorted(counts, key="All".__eq__)]
    print(markdown_table(["C of", *map(str.capitalize, columns)], rows))
    return int(counts["All"]["survived"] > 0)


if __name__ == "__main__":
    sys.exit(main())
