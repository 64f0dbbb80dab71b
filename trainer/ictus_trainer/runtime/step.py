"""The decision step: signal quality, baseline, classifier, alarm, monitoring and triggers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ictus_trainer.base.schema import Bools, Features, Ints
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.features.probes import Quality
from ictus_trainer.runtime.alarm import AlarmRule, AlarmState
from ictus_trainer.runtime.baseline import Background, Baseline, Freeze
from ictus_trainer.runtime.quality import Guard, HoldOff, hold_off_decisions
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
        guard = self.background.guard if self.background else self.guard
        self._settle = hold_off_decisions(self.front_end, guard)
        self.baseline = Baseline(self.background, self._settle) if self.background else None
        self.freeze = Freeze(self.background) if self.background else None
        self.alarm = AlarmState(self.rule)
        self.triggers = TriggerState([(0, 0)] * (self.limits.slots if self.limits else 0))
        self._idle_frames = 0
        self.resume()

    def resume(self) -> None:
        self._hold_off = HoldOff(self._settle)
        self.alarm.restart()
        self.triggers.interrupt()

    @property
    def is_frozen(self) -> bool:
        return self.alarm.is_on and self.freeze is not None and self.freeze.left > 0

    def pass_time(self, frames: int) -> None:
        """An overdue decision counts as negative, so that no string of gaps can latch the alarm."""
        self._idle_frames += frames
        hop_frames = self.front_end.hop_frames
        if (missed := self._idle_frames // hop_frames - self.front_end.epoch_hops) > 0:
            self._idle_frames -= missed * hop_frames
            self.triggers.now += missed * hop_frames
            self.alarm.restart(missed)
            self.triggers.interrupt()

    def decide(
        self, features: Features, quality: Quality, lead_off: Bools
    ) -> tuple[Features, Bools, Result]:
        """One decision, from tables of one row."""
        features, faults = self.preprocess(features, quality, self.is_frozen, lead_off)
        score, is_blind = int(self.classify(features)[0]), bool(self.is_blind(faults)[0])
        return features[0], faults[0], self.update(score, is_blind, bool(faults.any()))

    def preprocess(
        self, rows: Features, quality: Quality, is_frozen: bool, lead_off: Bools | bool = False
    ) -> tuple[Features, Bools]:
        """What the classifier is shown at the next decisions, and the faulty channels."""
        if self.baseline:
            return self.baseline.subtract(rows, quality, is_frozen, lead_off)
        seen = self.guard.sees(rows, quality) if self.guard else np.zeros(rows.shape[:2], bool)
        faults = self._hold_off.faults(seen | lead_off)
        return self.guard.impute(rows, faults) if self.guard else rows, faults

    def is_blind(self, faults: Bools) -> Bools:
        """For each decision. With nothing to impute, one faulty channel is too many."""
        return np.asarray((np.all if self.baseline or self.guard else np.any)(faults, axis=1))

    def update(self, score: int, is_blind: bool, has_fault: bool) -> Result:
        alarm, was_on, trigger = self.alarm, self.alarm.is_on, False
        if is_blind:  # a score at the threshold is not positive, and leaves the evidence as it is
            score = alarm.threshold if self.baseline else min(score, alarm.threshold)
        if self.freeze:
            self.freeze.update(was_on, is_blind)
        is_on = alarm.update(score, is_blind)
        onset = is_on and not was_on
        self.triggers.now += self._idle_frames
        self._idle_frames = 0
        if self.limits:
            self.triggers.track_allowance(alarm, onset, score > alarm.threshold, has_fault)
            trigger = is_on and alarm.is_monitoring and self.triggers.fire(self.limits)
        return score, is_on, onset, alarm.is_monitoring, trigger
