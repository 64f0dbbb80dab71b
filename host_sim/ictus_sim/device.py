"""A running copy of the generated C, seen from Python."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ictus_sim.machine import Machine
from ictus_sim.toolchain import Toolchain
from ictus_trainer.base.schema import Counts, Ints
from ictus_trainer.model.model import Model

ENTRY_POINTS = ("sim_run", "sim_init", "sim_describe", "sim_self_test", "sim_front_hop")
_CALL_SAMPLES = 1 << 19
_LEADING = 5
"""Words of a decision that come before its faults and features."""


@dataclass(frozen=True)
class Observed:
    """What the C reported for one stream, a row for each decision."""

    frames: Ints
    scores: Ints
    alarm: Ints
    onset: Ints
    faulty_channels: Ints
    faults: Ints
    features: Ints

    @classmethod
    def from_rows(cls, rows: Ints, channels: int) -> Self:
        frames, scores, alarm, onset, faulty_channels = rows.T[:_LEADING]
        faults, features = np.split(rows[:, _LEADING:], [channels], axis=1)
        return cls(frames, scores, alarm, onset, faulty_channels, faults, features)


def start_machine(toolchain: Toolchain, files: Mapping[str, bytes], origin: str) -> Machine:
    if toolchain.target.is_host:
        from ictus_sim.host import Host

        return Host(toolchain.build(files, origin), origin)
    from ictus_sim.emulator import Emulator

    return Emulator(toolchain.target, toolchain.build(files, origin, ENTRY_POINTS))


class Device:
    def __init__(self, machine: Machine, model: Model) -> None:
        self._machine = machine
        self._hop_frames = model.detector.front_end.hop_frames
        self._channels = len(model.sampling.channels)
        self._row_words = _LEADING + self._channels * (1 + model.detector.front_end.feature_count)

    def constants(self) -> list[int]:
        return [int(word) for word in self._call("sim_describe", b"", 64)]

    def passes_self_test(self) -> bool:
        return bool(self._call("sim_self_test", b"", 1)[0])

    def stream(self, pieces: Iterable[Counts], rng: np.random.Generator) -> Observed:
        """Starts afresh, and sends the stream in pushes of random sizes."""
        self._call("sim_init", b"", 0)
        parts, sent = [np.empty((0, self._row_words), np.int64)], 0
        for piece in pieces:
            step = _CALL_SAMPLES // len(piece)
            for start in range(0, piece.shape[1], step):
                frames = piece[:, start : start + step].T
                sizes = push_sizes(len(frames), self._hop_frames, rng)
                room = len(frames) // self._hop_frames + 2
                header = np.array([room, len(sizes), *sizes], "<u4").tobytes()
                argument = header + frames.astype("<i2").tobytes()
                rows = self._call("sim_run", argument, room * self._row_words)
                parts.append(rows.reshape(-1, self._row_words))
                parts[-1][:, 0] += sent
                sent += len(frames)
        return Observed.from_rows(np.concatenate(parts), self._channels)

    def unguarded_features(self, counts: Counts) -> Ints:
        """Starts afresh, and gives a row for each hop, the first epoch's included."""
        self._call("sim_init", b"", 0)
        rows = []
        for start in range(0, counts.shape[1] - self._hop_frames + 1, self._hop_frames):
            frames = counts[:, start : start + self._hop_frames].T.astype("<i2").tobytes()
            is_first = int(start == 0).to_bytes(4, "little")
            rows.append(self._call("sim_front_hop", is_first + frames, self._row_words))
        return np.array(rows)

    def _call(self, function: str, argument: bytes, room_words: int) -> Ints:
        reply = self._machine.call(function, argument, 4 * room_words)
        return np.frombuffer(reply, "<i4").astype(np.int64)


def push_sizes(frames: int, hop_frames: int, rng: np.random.Generator) -> Ints:
    """From none to three hops, with each order of magnitude about as likely."""
    sizes = np.exp(rng.uniform(0, np.log(3 * hop_frames), frames // 8 + 4)).astype(np.int64) - 1
    ends = np.cumsum(sizes)
    return np.diff(ends[ends < frames], prepend=0, append=frames)
