"""Builds the default detector's stages with ictus and on CMSIS-DSP, and counts both by emulation.

ictus is built once, at -O2. CMSIS-DSP gets the best of eight builds for each figure.
"""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import ictus
from excerpts import DATA
from ictus_sim.build.toolchain import SUPPORT, find_toolchain
from ictus_sim.machines.emulator import INPUT, Emulator
from ictus_sim.machines.meter import Meter
from ictus_sim.machines.targets import TARGETS
from ictus_trainer.base.schema import Counts
from ictus_trainer.features.log2 import LOG2_ONE
from ictus_trainer.features.tracks import stream_features
from ictus_trainer.recordings.opening import open_recordings
from peers import markdown_table, source_package

PATIENT = DATA / "chbmit-18ch" / "chb01"
VERSION, PUSH_FRAMES, MOST_OCTAVES_APART = "1.10.3", 128, 0.05
CORES = {"cortex-m4": "M4", "cortex-m0plus": "M0+"}
DRIVERS = Path(__file__).resolve().with_suffix("")
KERNELS = (
    "FilteringFunctions/arm_fir_decimate_fast_q15.c",
    "FilteringFunctions/arm_fir_decimate_q15.c",
    "BasicMathFunctions/arm_dot_prod_q15.c",
    "BasicMathFunctions/arm_sub_q15.c",
    "StatisticsFunctions/arm_power_q15.c",
)
PEER_BUILDS = list(
    itertools.product(
        ("-O2", "-O3"),
        ("-UARM_MATH_LOOPUNROLL", "-DARM_MATH_LOOPUNROLL"),
        ("-DDECIMATE=arm_fir_decimate_fast_q15", "-DDECIMATE=arm_fir_decimate_q15"),
    )
)
ROWS = {
    "Front end, instructions a sample and channel": ".1f",
    "Front end, bytes of flash": ",",
    "Front end, bytes of RAM with stack": ",",
    "Linear stage, instructions a feature": ".1f",
    "RBF, instructions a vector and feature": ".1f",
}


def peer_header(model: ictus.Model) -> str:
    bank, svm = model.detector.front_end, model.detector.svm
    constants = {
        "CHANNELS": len(model.sampling.channels),
        "BANDS": bank.feature_count,
        "EPOCH_HOPS": bank.epoch_hops,
        "VECTORS": len(svm.classifier.vectors),
    }
    tables = {
        "decimator_taps": bank.decimator.taps // 2,
        "low_taps": bank.low_taps[::-1],
        "high_taps": bank.high_taps[::-1],
        "weights": svm.screen.weights,
        "vectors": svm.classifier.vectors.ravel(),
    }
    lines = [f"#define {name} {value}\n" for name, value in constants.items()]
    lines += [
        f"static const q15_t {name}[] = {{{', '.join(map(str, table))}}};\n"
        for name, table in tables.items()
    ]
    return "".join(lines)


def build(folder: Path, target: str, words: list[object], roots: str) -> Emulator:
    """Not by `Toolchain.build`: freestanding code would lose CMSIS-DSP its inlined memcpy."""
    compiler = find_toolchain(TARGETS[target], "gcc").command
    words = [*compiler, *TARGETS[target].gcc_flags.split(), "-I.", *words, "-o", "built"]
    words += [f"-DPUSH_FRAMES={PUSH_FRAMES}", "-g", "-ffunction-sections", "-fdata-sections"]
    words += ["-nostartfiles", "--specs=nano.specs", f"-T{SUPPORT / 'image.ld'}"]
    subprocess.run([*map(str, words), f"-Wl,--gc-sections,{roots}"], cwd=folder, check=True)
    return Emulator(TARGETS[target], (folder / "built").read_bytes())


def push(emulator: Emulator, counts: Counts) -> None:
    for start in range(0, counts.shape[1], PUSH_FRAMES):
        emulator.cpu.mem_write(INPUT, counts[:, start : start + PUSH_FRAMES].T.tobytes())
        emulator.run("front_end", INPUT)


def measure(
    model: ictus.Model, counts: Counts, folder: Path, target: str, words: list[object]
) -> list[float]:
    """A figure for each of ROWS."""
    emulator, vectors = build(folder, target, words, "-e,front_end"), model.detector.svm.classifier
    meter = Meter(emulator)
    push(emulator, counts)
    ram_bytes = emulator.static_ram_bytes + meter.stack_bytes
    figures = [meter.take().instructions.total() / counts.size, emulator.flash_bytes, ram_bytes]
    if "sums" in emulator.symbols:
        check_bands(model, counts, emulator)
    emulator = build(folder, target, words, "-e,rbf,-u,linear_stage")
    meter = Meter(emulator)
    for function, products in (("linear_stage", vectors.vectors[0]), ("rbf", vectors.vectors)):
        emulator.run(function, INPUT)
        figures.append(meter.take().instructions.total() / products.size)
    return figures


def check_bands(model: ictus.Model, counts: Counts, emulator: Emulator) -> None:
    """The peer has run `counts`. In one more epoch it must find the bands that ictus does."""
    front_end, place = model.detector.front_end, emulator.symbols["sums"]
    epoch = counts[:, : front_end.epoch_frames]
    wanted = stream_features([counts, epoch], model.sampling, front_end)[0][-1].ravel() / LOG2_ONE
    emulator.cpu.mem_write(place, bytes(4 * wanted.size))
    push(emulator, epoch)
    sums = np.frombuffer(emulator.cpu.mem_read(place, 4 * wanted.size), "<u4")
    if (apart := np.abs(np.log2(1 + 8 * sums) - wanted).mean()) > MOST_OCTAVES_APART:
        sys.exit(f"The bands differ by {apart:.2f} octaves, so these are not the same front end.")


def main() -> None:
    cmsis, model = source_package("cmsisdsp", VERSION), ictus.train(PATIENT)
    first = open_recordings(PATIENT)[0]
    counts = next(model.sampling.counts(first, first.stretches[0]))[:, : 8 * PUSH_FRAMES]
    own = ["-O2", DRIVERS / "own.c", "ictus_model.c"]
    peer = [f"-I{path}" for path in (DRIVERS, cmsis / "Include", cmsis / "PrivateInclude")]
    peer += [str(DRIVERS / "peer.c"), *(str(cmsis / "Source" / name) for name in KERNELS)]
    rows = [[label] for label in ROWS]
    with tempfile.TemporaryDirectory() as scratch:
        ictus.generate(model, folder := Path(scratch))
        (folder / "model.h").write_text(peer_header(model))
        for target in CORES:
            ours = measure(model, counts, folder, target, own)
            each = (measure(model, counts, folder, target, [*b, *peer]) for b in PEER_BUILDS)
            theirs = map(min, *each)
            for row, style, a, b in zip(rows, ROWS.values(), ours, theirs, strict=True):
                row += [format(a, style), format(b, style), f"{b / a:.1f}"]
    sides = [f"{core} {side}" for core in CORES.values() for side in ("ictus", "CMSIS", "ratio")]
    print(markdown_table(["Figure", *sides], rows))
    print(f"\nCMSIS-DSP {VERSION}; {find_toolchain(TARGETS[target], 'gcc').description}.")


if __name__ == "__main__":
    main()
