"""What generated C costs on a microcontroller, measured under emulation."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ictus_sim.emulator import INPUT, OUTPUT, Emulator
from ictus_sim.machine import CrashError
from ictus_sim.meter import Meter
from ictus_sim.signals import pink_noise
from ictus_sim.source import Source
from ictus_sim.toolchain import Toolchain
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.schema import Counts
from ictus_trainer.features.front_end import whole_hops
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.recording import Recording

MEASURED_HOPS = 4
NOISE_UV = 30
_PARTS = {
    "filter bank": "bank",
    "features": "energies bands medians waves turns select log2",
    "standardise": "point",
    "classifier": "model all_channels votes linear rbf gaussian kde gotman qda",
    "channel faults": "guard",
}
_STAGES = {part: stage for stage, parts in _PARTS.items() for part in parts.split()}


@dataclass(frozen=True)
class Cost:
    target: str
    compiler: str
    push_frames: int
    instructions_per_s: float
    """For each second of EEG, once the first epoch is full."""
    instructions_per_sample: float
    """For each sample of each channel."""
    instructions_per_s_by_stage: dict[str, float]
    worst_push_instructions: int
    flash_bytes: int
    static_ram_bytes: int
    stack_bytes: int
    ram_bytes: int
    estimated_cycles_per_s: float
    estimated_worst_push_cycles: int


def measure_cost(
    model: Model,
    source: Source,
    toolchain: Toolchain,
    push_frames: int = 128,
    recordings: Sequence[Recording] = (),
) -> Cost:
    """Links only what `init` and `push` need, with any helper routines, and runs it."""
    front_end, channels = model.detector.front_end, len(model.sampling.channels)
    frames = max(MEASURED_HOPS, -(-2 * push_frames // front_end.hop_frames)) * front_end.hop_frames
    signal = _signal(model, recordings, front_end.epoch_frames + frames)
    init, push = f"{source.prefix}_init", f"{source.prefix}_push"
    image = toolchain.build(source.with_driver("state.c"), source.origin, (push, init, "sim_state"))
    emulator = Emulator(toolchain.target, image)
    meter, state = Meter(emulator), emulator.symbols["sim_state"]
    pushes: list[tuple[int, int]] = []

    def send(counts: Counts) -> None:
        for start in range(0, counts.shape[1], push_frames):
            rest = counts[:, start : start + push_frames].T.astype("<i2")
            instructions, cycles = meter.instructions, meter.estimated_cycles
            while len(rest):  # a call returns at each decision, so one push may take several
                emulator.cpu.mem_write(INPUT, rest.tobytes())
                used = emulator.run(push, state, INPUT, len(rest), OUTPUT)
                if used == 0:
                    raise CrashError("it takes no frames")
                rest = rest[used:]
            pushes.append((meter.instructions - instructions, meter.estimated_cycles - cycles))

    try:
        emulator.run(init, state)
        send(signal[:, : front_end.epoch_frames])
        meter.reset()
        send(signal[:, front_end.epoch_frames :])
    except CrashError as crash:
        raise IctusError(f"{source.origin}: {crash}. Check it with `ictus verify`.") from crash

    duration_s = frames / model.sampling.rate_hz
    stages: Counter[str] = Counter()
    for (file, line), count in meter.instructions_by_function().items():
        stages[_stage(source, file, line)] += count
    return Cost(
        target=toolchain.target.name,
        compiler=toolchain.description,
        push_frames=push_frames,
        instructions_per_s=meter.instructions / duration_s,
        instructions_per_sample=meter.instructions / (frames * channels),
        instructions_per_s_by_stage={name: n / duration_s for name, n in stages.most_common()},
        worst_push_instructions=max(instructions for instructions, _ in pushes),
        flash_bytes=emulator.flash_bytes,
        static_ram_bytes=emulator.static_ram_bytes,
        stack_bytes=meter.stack_bytes,
        ram_bytes=emulator.static_ram_bytes + meter.stack_bytes,
        estimated_cycles_per_s=meter.estimated_cycles / duration_s,
        estimated_worst_push_cycles=max(cycles for _, cycles in pushes),
    )


def _stage(source: Source, file: str, line: int) -> str:
    """By the banner above the line or, in a file without one, by the file's name."""
    if file not in source.files:
        return "helpers"
    above = "\n".join(source.files[file].decode(errors="replace").splitlines()[:line])
    whole_file = file.removeprefix(f"{source.prefix}_").removesuffix(".c")
    part = [whole_file, *re.findall(r"/\* ---- \w+/(\w+)\.c ", above)][-1]
    return _STAGES.get(part, part.replace("_", " "))


def _signal(model: Model, recordings: Sequence[Recording], frames: int) -> Counts:
    sampling = model.sampling
    if not recordings:
        noise = pink_noise(len(sampling.channels), frames, np.random.default_rng(0))
        return sampling.digitise(NOISE_UV * noise)
    for recording in recordings:
        for stretch in recording.stretches:
            for counts in whole_hops(sampling.counts(recording, stretch), frames):
                return counts[:, :frames]
    raise IctusError(
        f"{recordings[0].path}: is shorter than the {frames / sampling.rate_hz:g} s that a profile "
        "needs. Name a longer recording, or none."
    )
