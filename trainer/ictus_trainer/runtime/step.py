"""The decision step: signal quality, baseline, classifier, alarm, monitoring and triggers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ictus_trainer.base.schema import Bools, Features, Ints
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.features.probes import Quality
from ictus_trainer.runtime.alarm import AlarmRule, AlarmState
from ictus_trainer.runtime.baseline import Background, Baseline, Freeze
from ictus_trainer.runtime.quality import Guard, HoldOff
from ictus_trainer.runtime.triggers import Triggers, TriggerState

Classify = Callable[[Features], Ints]
Result = tuple[int, bool, bool, bool, bool]
"""Score, alarm, onset, monitoring and trigger."""


@dataclass
class Step:
    """All that a device remembers from one decision to the next, beside its filters."""

    front_end: FrontEnd
    guard: Guard | None
    background: Background | None
    classify: Classify
    rule: AlarmRule
    limits: Triggers | None

    def __post_init__(self) -> None:
        self.baseline = Baseline(self.background) if self.background else None
        self._freeze = Freeze(self.background) if self.background else None
        self.alarm, self.triggers = AlarmState(self.rule), TriggerState()
        self._idle_frames = 0
        self.resume()

    def resume(self) -> None:
        self._hold_off = HoldOff(self.guard.settle if self.guard else 0)
        self.alarm.restart()

    @property
    def is_frozen(self) -> bool:
        return self.alarm.is_on and self._freeze is not None and self._freeze.left > 0

    def pass_time(self, frames: int) -> None:
        """An overdue decision counts as negative, so that no string of gaps can latch the alarm."""
        self._idle_frames += frames
        hop_frames = self.front_end.hop_frames
        if (missed := self._idle_frames // hop_frames - self.front_end.epoch_hops) > 0:
            self._idle_frames -= missed * hop_frames
            self.triggers.now += missed * hop_frames
            self.alarm.restart(missed)

    def decide(self, features: Features, quality: Quality) -> tuple[Features, Bools, Result]:
        """One decision, from tables of one row."""
        features, faults = self.preprocess(features, quality, self.is_frozen)
        score = int(self.classify(features)[0])
        return features[0], faults[0], self.update(score, bool(faults.all()))

    def preprocess(self, rows: Features, quality: Quality, frozen: bool) -> tuple[Features, Bools]:
        """What the classifier is shown at the next decisions, and the faulty channels."""
        if self.baseline:
            return self.baseline.subtract(rows, quality, frozen)
        if self.guard:
            return self.guard.impute(rows, quality, self._hold_off)
        return rows, np.zeros(rows.shape[:2], bool)

    def update(self, score: int, is_blind: bool) -> Result:
        alarm, was_on = self.alarm, self.alarm.is_on
        if is_blind:  # a score at the threshold is not positive, and leaves the evidence as it is
            score = alarm.threshold if self.baseline else min(score, alarm.threshold)
        if self._freeze:
            self._freeze.update(was_on, is_blind)
        is_on = alarm.update(score, is_blind)
        onset = is_on and not was_on
        self.triggers.now += self._idle_frames
        self._idle_frames = 0
        trigger = is_on and self.limits is not None and self.triggers.fire(self.limits, onset)
        return score, is_on, onset, alarm.is_monitoring, trigger
