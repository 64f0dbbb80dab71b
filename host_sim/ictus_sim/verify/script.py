"""A script of calls for c/script.c to play, with what the Python reference answers to each."""

import enum
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ictus_sim.verify.comparison import Mismatch
from ictus_trainer.base.schema import Features, Frames, Ints
from ictus_trainer.features.footprint import BLOCK_FRAMES
from ictus_trainer.model.model import Model
from ictus_trainer.model.stream import Decision, Stream

Op = enum.IntEnum(
    "Op",
    "END SHAPE CONSTANTS SELF_TEST INIT ZERO PUSH FRONT_HOP RESUME "
    "BLANK THRESHOLD SKIP CLASSIFY UPDATE_ALARM DECIDE SHOW_BLOCK LOAD RELOAD SHOW_KEPT",
    start=0,
)
ONLY_DECISIONS, WORDS = 1, 2
MOST_FRAMES = 600
"""In one push. It bounds the RAM that golden vectors need."""


@dataclass(frozen=True)
class Subject:
    """What the C is to be compared with."""

    model: Model
    is_loaded: bool = False
    """True if the model is an image, which is loaded again after each start."""
    has_controls: bool = True

    def feature_stages(self) -> list[str]:
        sampling = self.model.sampling
        bands = self.model.detector.front_end.feature_names(sampling.rate_hz)
        return [f"feature {band} of {name}" for name in sampling.channels for band in bands]

    def stages(self, is_ready: bool) -> list[str]:
        """In the order that the device computes them, so that the first difference is the cause."""
        channels = self.model.sampling.channels
        spare = ["spare fault bit"] * (-len(channels) % 8)
        faults = [f"fault of {name}" for name in channels] + spare
        last = ["faulty channels", "score", "alarm", "onset", "memory after the state"]
        last += ["trigger", "monitoring"] * self.has_controls
        return ["frames taken", "ready", *(faults + self.feature_stages()) * is_ready, *last]

    def rows(self, taken: Any, faults: Any, features: Any, *columns: Any) -> Ints:
        """Of decisions, from a column of each of score, alarm, onset, trigger and monitoring."""
        faults, ones = np.pad(faults, [(0, 0), (0, -faults.shape[1] % 8)]), np.ones_like(taken)
        first = taken, ones, faults, features.reshape(len(faults), len(self.feature_stages()))
        last = faults.sum(axis=1), *columns[:3], ones, *columns[3:] * self.has_controls
        return np.column_stack([*first, *last]).astype(np.int64)


class Script:
    def __init__(self, name: str | None, subject: Subject, is_fresh: bool = True) -> None:
        self.name, self.subject, self.model = name, subject, subject.model
        self.decisions = self.first_decision = self._taken = 0
        self._words: list[Ints] = []
        self._expected: list[tuple[int | None, Sequence[str], Ints]] = []
        self._stages = [subject.stages(is_ready) for is_ready in (False, True)]
        if is_fresh:
            self.init()

    def say(self, *words: ArrayLike) -> None:
        self._words += [np.ravel(each).astype(np.int64) for each in words]

    def expect(self, values: Mapping[str, int]) -> None:
        self._expected.append((None, list(values), np.array([[*values.values()]], np.int64)))

    def expect_rows(self, stages: Sequence[str], rows: Ints, are_decisions: bool = True) -> None:
        self._expected.append((self.first_decision + self.decisions, stages, rows))
        self.decisions += len(rows) * are_decisions

    def expect_status(self, status: int, running: Model) -> None:
        info = {"running id": running.id, "running threshold": running.alarm.threshold}
        self.expect({"status": status, **info, "running scale": running.detector.score_one})

    def init(self, op: int = Op.INIT) -> None:
        """Over rubbish, as on a device that has just woken."""
        self.say(op)
        self.started()

    def started(self) -> None:
        self.stream, self._taken = Stream(self.model), 0
        if self.subject.is_loaded:
            self.say(Op.RELOAD)
            self.expect_status(0, self.model)

    def send(self, frames: Frames, flags: int = 0, repeats: int = 1) -> None:
        flags |= WORDS * (frames.dtype == np.int32)
        self.say([Op.PUSH, flags, frames.shape[1], repeats], frames.T)

    def push(self, frames: Frames) -> Decision:
        push = self.stream.push_adc if frames.dtype == np.int32 else self.stream.push
        for start in range(0, max(1, frames.shape[1]), MOST_FRAMES):
            self.send(rest := frames[:, start : start + MOST_FRAMES])
            while (rest := rest[:, self._note(decision := push(rest.T)) :]).size:
                pass
        return decision

    def resume(self) -> None:
        self.say(Op.RESUME)
        self.stream.resume()

    def blank(self, frames: int) -> None:
        self.say([Op.BLANK, frames])
        self.stream.blank(frames)

    def set_threshold(self, threshold: int) -> None:
        self.say([Op.THRESHOLD, threshold])
        self.stream.set_threshold(threshold)

    def skip(self, frames: int) -> None:
        """Blanks so many frames and pushes them, in parts that fit any size_t."""
        self.blank(frames)
        nothing = np.zeros(len(self.model.sampling.channels), np.int16)
        for left in range(frames, 0, -65535):
            self.say([Op.SKIP, count := min(left, 65535)])
            self._note(self.stream.push(np.broadcast_to(nothing, (count, len(nothing)))))

    def decide(self, features: Features, frames: int = 0, repeats: int = 1) -> Decision:
        """On these features, as if the front end had made them of a healthy signal."""
        self.say([Op.DECIDE, frames, repeats], features)
        quality = np.tile(np.array([65535, 0, 0], np.uint16), (1, len(features), 1))
        for _ in range(repeats):
            decision = self.stream.end_push(frames, features[None].astype(np.int16), quality)
        self._taken -= frames
        self._note(decision)
        return decision

    def show_block(self, counts: Frames) -> None:
        self.say(Op.SHOW_BLOCK)
        stages = [f"count of {name}" for name in self.model.sampling.channels] * BLOCK_FRAMES
        self.expect_rows(stages, counts.T.reshape(1, -1), are_decisions=False)

    def _note(self, made: Decision) -> int:
        self._taken += made.used
        columns = made.score, made.alarm, made.onset, made.trigger, made.monitoring
        if made.faults is None or made.features is None:
            controls = columns[3:] * self.subject.has_controls
            row = np.array([[self._taken, 0, 0, *columns[:3], 1, *controls]])
        else:
            row = self.subject.rows([self._taken], made.faults[None], made.features, *columns)
        self.expect_rows(self._stages[made.ready], row, made.ready)
        return made.used

    @property
    def words(self) -> bytes:
        return np.concatenate(self._words).astype("<u4").tobytes()

    @property
    def answer(self) -> bytes:
        return b"".join(rows.astype("<u4").tobytes() for *_, rows in self._expected)

    def first_mismatch(self, answer: bytes) -> Mismatch | None:
        if answer == self.answer:
            return None
        got, at = np.frombuffer(answer, "<u4").astype(np.int64), 0
        for first, stages, rows in self._expected:
            part = got[at : (at := at + rows.size)]
            for place in np.flatnonzero((rows.ravel()[: len(part)] - part) % 2**32)[:1]:
                (row, column), python = divmod(int(place), len(stages)), int(rows.flat[place])
                is_unsigned = "CRC" in stages[column] or stages[column].endswith(" id")
                c = int(part[place] if is_unsigned else part[place].astype(np.int32))
                decision = None if first is None else first + row
                return Mismatch(self.name, decision, stages[column], python, c)
        return Mismatch(self.name, None, "length of the answer", at, len(got))
