"""A running copy of the generated C, seen from Python."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ictus_sim.machine import Machine
from ictus_trainer.model import Model
from ictus_trainer.schema import Counts, Ints

_CALL_SAMPLES = 1 << 19
_LEADING = 4
"""Words of a decision that come before its features."""


@dataclass(frozen=True)
class Observed:
    """What the C reported for one stream, a row for each decision."""

    frames: Ints
    scores: Ints
    alarm: Ints
    onset: Ints
    features: Ints

    @classmethod
    def from_rows(cls, rows: Ints) -> Self:
        frames, scores, alarm, onset = rows.T[:_LEADING]
        return cls(frames, scores, alarm, onset, rows[:, _LEADING:])


class Device:
    def __init__(self, machine: Machine, model: Model) -> None:
        self._machine = machine
        self._hop_frames = model.detector.front_end.hop_frames
        names = model.detector.front_end.feature_names(model.sampling.rate_hz)
        self._row_words = _LEADING + len(model.sampling.channels) * len(names)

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
        return Observed.from_rows(np.concatenate(parts))

    def _call(self, function: str, argument: bytes, room_words: int) -> Ints:
        reply = self._machine.call(function, argument, 4 * room_words)
        return np.frombuffer(reply, "<i4").astype(np.int64)


def push_sizes(frames: int, hop_frames: int, rng: np.random.Generator) -> Ints:
    """From none to three hops, with each order of magnitude about as likely."""
    sizes = np.exp(rng.uniform(0, np.log(3 * hop_frames), frames // 8 + 4)).astype(np.int64) - 1
    ends = np.cumsum(sizes)
    return np.diff(ends[ends < frames], prepend=0, append=frames)
