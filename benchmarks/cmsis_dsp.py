"""Builds one detector with ictus and on CMSIS-DSP, and compares their cost under emulation."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import ictus
from excerpts import DATA
from ictus_sim.emulator import INPUT, Emulator
from ictus_sim.meter import Meter
from ictus_sim.targets import TARGETS
from ictus_sim.toolchain import SUPPORT, Toolchain, find_toolchain
from ictus_trainer.base.schema import Counts
from ictus_trainer.classifiers.rbf import Rbf
from ictus_trainer.classifiers.standardiser import LIMIT_SIGMAS
from ictus_trainer.detectors.svm import Svm
from ictus_trainer.features.tracks import stream_features
from ictus_trainer.recordings.opening import open_recordings
from peers import markdown_table, source_package

PATIENT = DATA / "chbmit-18ch" / "chb01"
VERSION, BLOCK_FRAMES, MIN_AGREEMENT = "1.10.3", 128, 0.97
CORES = {"cortex-m4": "M4", "cortex-m0plus": "M0+"}
OWN_C = Path(__file__).resolve().with_suffix("")
KERNELS = (
    "FilteringFunctions/arm_fir_decimate_fast_q15.c",
    "SVMFunctions/arm_svm_linear_predict_f32.c",
    "SVMFunctions/arm_svm_rbf_predict_f32.c",
)
ROWS = (
    ("Filter bank, a sample and channel", "linear", "bank", ",.1f"),
    ("Linear detector, a sample and channel", "linear", "whole", ",.1f"),
    ("RBF detector, a sample and channel", "rbf", "whole", ",.1f"),
    ("RBF alone, a vector and feature", "rbf", "classifier", ",.2f"),
    ("Linear detector, flash bytes", "linear", "flash_bytes", ","),
    ("RBF detector, flash bytes", "rbf", "flash_bytes", ","),
    ("Linear detector, RAM bytes", "linear", "ram_bytes", ","),
    ("RBF detector, RAM bytes", "rbf", "ram_bytes", ","),
)


@dataclass(frozen=True)
class Figures:
    bank: float
    whole: float
    classifier: float
    flash_bytes: int
    ram_bytes: int


def svm_of(model: ictus.Model) -> Svm:
    assert isinstance(model.detector, Svm)
    return model.detector


def model_header(model: ictus.Model) -> str:
    """The float SVM that the model was quantised from. A linear one is a single vector."""
    bank, svm = svm_of(model).front_end, svm_of(model).svm.original
    constants: dict[str, object] = {
        "CHANNELS": len(model.sampling.channels),
        "BLOCK_FRAMES": BLOCK_FRAMES,
        "EPOCH_BLOCKS": bank.epoch_frames // BLOCK_FRAMES,
        "FIRST_LEVEL": bank.first_level,
        "LAST_LEVEL": bank.last_level,
        "LIMIT_SIGMAS": LIMIT_SIGMAS,
        "INTERCEPT": svm.intercept,
        "RUN": model.alarm.run,
        "HOLD": model.alarm.hold,
    }
    if svm.vectors is None:
        vectors, coefficients = svm.coefficients[None], np.ones(1)
    else:
        vectors, coefficients = svm.scaler.apply(svm.vectors), svm.coefficients
        constants["GAMMA"] = svm.gamma
    constants["VECTORS"] = len(vectors)
    tables = {
        "q15_t low_taps": bank.low_taps[::-1],
        "q15_t high_taps": bank.high_taps[::-1],
        "float32_t gains": 256 / math.log(2) / svm.scaler.sigma,
        "float32_t offsets": -svm.scaler.mean / svm.scaler.sigma,
        "float32_t coefficients": coefficients,
        "float32_t vectors": vectors,
    }
    lines = [f"#define {name} {value}" for name, value in constants.items()]
    for name, table in tables.items():
        lines.append(f"static const {name}[] = {{{', '.join(map(str, table.ravel().tolist()))}}};")
    return "\n".join(lines) + "\n"


def build_peer(model: ictus.Model, toolchain: Toolchain) -> bytes:
    """Not by `toolchain.build`: freestanding code would lose libm and the inlined memcpy."""
    cmsis = source_package("cmsisdsp", VERSION)
    words = [*toolchain.command, *toolchain.flags, *toolchain.target.gcc_flags.split()]
    words += [f"-I{path}" for path in (".", OWN_C, cmsis / "Include", cmsis / "PrivateInclude")]
    words += [str(OWN_C / "detector.c"), *(str(cmsis / "Source" / name) for name in KERNELS)]
    words += ["-ffunction-sections", "-fdata-sections", "-nostartfiles", "--specs=nano.specs"]
    words += ["-Wl,--gc-sections,-e,peer_push,-u,peer_filter,-u,peer_classify"]
    words += [f"-T{SUPPORT / 'image.ld'}", "-lm", "-o", "built"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.h").write_text(model_header(model))
        subprocess.run(words, cwd=folder, check=True)
        return Path(folder, "built").read_bytes()


def run_blocks(emulator: Emulator, function: str, counts: Counts) -> list[int]:
    results = []
    for end in range(BLOCK_FRAMES, counts.shape[1] + 1, BLOCK_FRAMES):
        emulator.cpu.mem_write(INPUT, counts[:, end - BLOCK_FRAMES : end].T.astype("<i2").tobytes())
        results.append(emulator.run(function, INPUT))
    return results


def peer_figures(model: ictus.Model, emulator: Emulator, counts: Counts) -> Figures:
    """On the second epoch, which is where `ictus profile` starts."""
    epoch_frames = model.detector.front_end.epoch_frames
    run_blocks(emulator, "peer_push", counts[:, :epoch_frames])
    meter, measured = Meter(emulator), counts[:, epoch_frames : 2 * epoch_frames]
    block = measured[:, :BLOCK_FRAMES]

    def instructions(function: str, frames: Counts) -> int:
        meter.reset()
        run_blocks(emulator, function, frames)
        return meter.instructions

    svm = svm_of(model).svm.original
    products = (svm.coefficients if svm.vectors is None else svm.vectors).size
    return Figures(
        whole=instructions("peer_push", measured) / measured.size,
        bank=instructions("peer_filter", block) / block.size,
        classifier=instructions("peer_classify", block) / products,
        flash_bytes=emulator.flash_bytes,
        ram_bytes=emulator.static_ram_bytes + meter.stack_bytes,
    )


def own_figures(model: ictus.Model, target: str) -> Figures:
    cost = ictus.profile(model, PATIENT, target=target, compiler="gcc", push_frames=BLOCK_FRAMES)
    stages, classifier = cost.instructions_per_s_by_stage, svm_of(model).svm.classifier
    products = (classifier.vectors if isinstance(classifier, Rbf) else classifier.weights).size
    return Figures(
        whole=cost.instructions_per_sample,
        bank=cost.instructions_per_sample * stages["filter bank"] / cost.instructions_per_s,
        classifier=stages["classifier"] * model.hop_s / products,
        flash_bytes=cost.flash_bytes,
        ram_bytes=cost.ram_bytes,
    )


def streams(model: ictus.Model) -> Iterator[Counts]:
    for recording in open_recordings(PATIENT):
        for stretch in recording.stretches:
            yield np.concatenate(list(model.sampling.counts(recording, stretch)), axis=1)


def agreements(model: ictus.Model, target: str, image: bytes) -> Iterator[bool]:
    """For each decision, whether the CMSIS-DSP build and ictus make the same."""
    for counts in streams(model):
        results = run_blocks(Emulator(TARGETS[target], image), "peer_push", counts)
        theirs = [bool(result & 2) for result in results if result]
        features, _ = stream_features([counts], model.sampling, model.detector.front_end)
        ours = (model.detector.scores(features) > model.alarm.threshold).tolist()
        yield from (a == b for a, b in zip(ours, theirs, strict=True))


def main() -> int:
    toolchains = {target: find_toolchain(TARGETS[target], "gcc") for target in CORES}
    figures, notes, is_fair = {}, [], True
    for kernel in ("linear", "rbf"):
        model = ictus.train(PATIENT, preset="shoeb2003", kernel=kernel)
        shares = []
        for target, toolchain in toolchains.items():
            image = build_peer(model, toolchain)
            peer = peer_figures(model, Emulator(toolchain.target, image), next(streams(model)))
            figures[kernel, target] = own_figures(model, target), peer
            same = list(agreements(model, target, image))
            shares.append(f"{sum(same)} of {len(same)} ({CORES[target]})")
            is_fair &= sum(same) >= MIN_AGREEMENT * len(same)
        notes.append(f"- {model.detector.summary()}: {' and '.join(shares)}")

    def cells(kernel: str, field: str, style: str) -> Iterator[str]:
        for target in CORES:
            ours, theirs = (getattr(side, field) for side in figures[kernel, target])
            yield from (format(ours, style), format(theirs, style), f"{theirs / ours:.1f}")

    sides = [f"{core} {side}" for core in CORES.values() for side in ("ictus", "CMSIS", "ratio")]
    rows = [[label, *cells(*choice)] for label, *choice in ROWS]
    print(markdown_table(["Instructions or bytes", *sides], rows))
    print(f"\nCMSIS-DSP {VERSION}, {toolchain.description}. Decisions that agree:\n")
    print(*notes, sep="\n")
    if not is_fair:
        print(f"FAILED: under {MIN_AGREEMENT:.0%} agree, so these are not the same detector.")
    return 0 if is_fair else 1


if __name__ == "__main__":
    sys.exit(main())
