"""A running detector, call by call: the reference for the C's controls."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import StrPath
from ictus_trainer.base.schema import INT32_MAX, Bools, Features, Frames
from ictus_trainer.detectors import device_class
from ictus_trainer.features.probes import Quality, by_decision
from ictus_trainer.features.tracks import probed
from ictus_trainer.learning.alarms import AlarmState
from ictus_trainer.learning.background import Hold, Levels
from ictus_trainer.learning.triggers import TriggerState
from ictus_trainer.model.image import require_fit
from ictus_trainer.model.loading import load_model
from ictus_trainer.model.model import Model


@dataclass(frozen=True)
class Decision:
    """As `ictus_decision`, with what `ictus_push` returns. Without `ready` it has no arrays."""

    used: int
    ready: bool
    alarm: bool
    monitoring: bool
    onset: bool = False
    trigger: bool = False
    score: int = 0
    faults: Bools | None = None
    features: Features | None = None


class Stream:
    """What the generated C does, bit for bit. Each method is the `ictus_` function of its name."""

    _blank_left: int

    def __init__(self, model: Model | StrPath) -> None:
        self._triggers = TriggerState()
        self._start(load_model(model))

    def load(self, model: Model | StrPath) -> None:
        require_fit(loaded := load_model(model), self.model, "The running model")
        self._start(loaded)

    def resume(self) -> None:
        model, front_end = self.model, self.model.detector.front_end
        self._queue: deque[Frames] = deque()
        self._quality: list[Quality] = []
        counts = probed(self._queued(), model.sampling, front_end.hop_frames, self._quality)
        self._extracted = front_end.extract(counts)
        self._due_in = front_end.epoch_frames
        self._recent: deque[Features] = deque(maxlen=model.detector.scale.window + 2)
        self._holdoff = np.zeros(len(model.sampling.channels), np.int64)
        self._start_again()

    def set_threshold(self, threshold: int) -> None:
        _require_within("A threshold", threshold, -INT32_MAX - 1, INT32_MAX)
        self._alarm.rule = self._alarm.rule.at(int(threshold))

    def blank(self, frames: int) -> None:
        _require_within("A number of frames", frames, 0, 2**32 - 1)
        if frames >= self.model.detector.front_end.hop_frames // 2:
            self.resume()
        self._blank_left = max(self._blank_left, int(frames))

    def push(self, frames: ArrayLike) -> Decision:
        """Takes counts shaped (frames, channels), up to the next decision."""
        return self._push(_checked(frames, len(self.model.sampling.channels), "int16"))

    def push_adc(self, frames: ArrayLike) -> Decision:
        """The same for the converter's words, shaped (frames, inputs)."""
        if not (adc := self.model.sampling.adc):
            raise IctusError("This model takes no converter's words. Train it with --adc.")
        words = _checked(frames, len(adc.inputs), adc.converter.word_type)
        return self._push(words.astype(np.int32))

    def _start(self, model: Model) -> None:
        device_class(model.detector.name)
        self.model, self._alarm = model, AlarmState(model.alarm)
        self._blank_left = self._idle_frames = 0
        if background := model.background:
            self._levels, self._hold = Levels.at(background, background.usual), Hold(background)
        self.resume()

    def _start_again(self) -> None:
        """Forgets the way towards an alarm."""
        self._decisions = self._alarm.earned = 0
        self._alarm.positives *= self._alarm.hold_left > 0

    def _queued(self) -> Iterator[Frames]:
        while True:
            waiting = np.hstack(self._queue)
            self._queue.clear()
            yield waiting

    def _push(self, frames: Frames) -> Decision:
        blanked = min(len(frames), self._blank_left)
        self._blank_left -= blanked
        taken = frames[blanked:][: self._due_in]
        self._queue.extend([taken.T.copy()] * bool(len(taken)))
        self._due_in -= len(taken)
        if self._due_in:
            return self.conclude(blanked + len(taken))
        self._due_in = self.model.detector.front_end.hop_frames
        features, by_hop = next(self._extracted), self._quality.pop()
        quality = by_decision([by_hop], by_hop.shape[1], len(by_hop))
        return self.conclude(blanked + len(taken), features, quality)

    def conclude(
        self, used: int, features: Features | None = None, quality: Quality | None = None
    ) -> Decision:
        """Ends a push of `used` frames, with the decision on `features` if there are any."""
        model, alarm, front_end = self.model, self._alarm, self.model.detector.front_end
        self._idle_frames += used
        if (missed := self._idle_frames // front_end.hop_frames - front_end.epoch_hops) > 0:
            self._spend(missed * front_end.hop_frames)
            alarm.hold_left = max(0, alarm.hold_left - missed)
            self._start_again()
        decision = Decision(used, False, alarm.hold_left > 0, False)
        if features is not None and quality is not None:
            self._spend(self._idle_frames)
            decision = self._decide(decision, features, quality)
        return replace(
            decision, monitoring=self._decisions == model.alarm.run and not self._blank_left
        )

    def _spend(self, frames: int) -> None:
        self._idle_frames -= frames
        if self.model.triggers:
            self._triggers.elapse(frames)

    def _decide(self, before: Decision, features: Features, quality: Quality) -> Decision:
        model, threshold = self.model, self._alarm.rule.threshold
        faults = np.zeros(features.shape[:2], bool)
        if model.background:
            is_held = np.array([self._hold.holds(before.alarm)])
            features, faults = self._levels.follow(features, quality, is_held)
            self._hold.step(before.alarm, bool(faults.all()))
        elif guard := model.guard:
            self._holdoff = np.where(guard.sees(quality[0]), guard.settle, self._holdoff - 1)
            features = guard.mend(features, faults := self._holdoff[None] > 0)
        self._recent.append(features[0])
        score, is_blind = int(model.detector.scores(np.array(self._recent))[-1]), bool(faults.all())
        if is_blind and (model.background or score > threshold):
            score = threshold
        self._decisions = min(self._decisions + 1, model.alarm.run - is_blind)
        is_on = self._alarm.step(score)
        onset = is_on and not before.alarm
        trigger = bool(is_on and model.triggers and self._triggers.fire(model.triggers, onset))
        return Decision(
            before.used, True, is_on, False, onset, trigger, score, faults[0], features[0]
        )


def _require_within(what: str, value: int, low: int, high: int) -> None:
    if not isinstance(value, int | np.integer) or not low <= value <= high:
        raise IctusError(f"{what} cannot be {value!r}. Give a whole number from {low} to {high}.")


def _checked(frames: ArrayLike, width: int, dtype: str) -> Frames:
    given = np.asarray(frames)
    is_whole = given.shape[1:] == (width,) and given.dtype.kind in "iu"
    if is_whole and (given.dtype == dtype or np.array_equal(given, given.astype(dtype))):
        return given.astype(dtype, copy=False)
    raise IctusError(
        f"Frames of {given.dtype} shaped {given.shape} do not fit this model. "
        f"Give whole numbers that fit {dtype}, shaped (frames, {width})."
    )
