"""A board that runs an image from `generate --board`, seen from Python."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ictus_sim.wire import Kind, Wire
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.schema import Counts, Ints

WIRE_VERSION = 1
COLUMNS = ("frames taken", "faulty channels", "CRC of the features", "score", "alarm", "onset")
"""The words of a decision, in the order that the board computes them."""


@dataclass(frozen=True)
class Identity:
    model_id: int
    tables_crc: int
    passed_self_test: int
    channels: int
    half_frames: int
    """How many frames fill half of the double buffer, and so one request."""


class Board:
    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self.overruns = 0
        """Since power-on, as of the latest answer."""
        words = self._ask(Kind.HELLO).tolist()
        if words[:1] != [WIRE_VERSION] or len(words) != 6:
            raise IctusError(
                f"{wire.port}: the board's image is from another version of ictus. "
                "Generate, build and flash it again."
            )
        self.identity = Identity(*words[1:])

    def begin(self) -> None:
        """Starts a stream. The board ignores its ADC until `finish`."""
        self._ask(Kind.BEGIN)

    def finish(self) -> None:
        self._ask(Kind.FINISH)

    def send(self, half: Counts, kind: Kind = Kind.SAMPLES) -> Ints:
        """Gives a row of COLUMNS for each decision that these frames led to."""
        rows = self._ask(kind, half.T.astype("<i2").tobytes()).reshape(-1, len(COLUMNS))
        score = COLUMNS.index("score")
        rows[:, score] = rows[:, score].astype(np.int32)
        return rows

    def decisions(self, pieces: Iterable[Counts]) -> Iterator[Ints]:
        """Streams a signal from the start, and gives each decision as it is made."""
        self.begin()
        size = self.identity.half_frames
        waiting = np.empty((self.identity.channels, 0), np.int16)
        sent = 0
        for piece in pieces:
            waiting = np.hstack([waiting, piece])
            while waiting.shape[1] >= size:
                yield from self.send(waiting[:, :size])
                waiting, sent = waiting[:, size:], sent + size
        if left := waiting.shape[1]:
            rows = self.send(np.pad(waiting, [(0, 0), (0, size - left)]))
            yield from rows[rows[:, 0] <= sent + left]

    def _ask(self, kind: Kind, payload: bytes = b"") -> Ints:
        words = np.frombuffer(self._wire.ask(kind, payload), "<u4").astype(np.int64)
        self.overruns = int(words[0])
        return words[1:]
