"""Subtracts and tracks each feature's baseline, so that gain and slow change are no events."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from ictus_trainer.base.schema import Bools, Features, Ints, Part, int_table, whole
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.log2 import LOG2_MAX
from ictus_trainer.features.probes import RAILED, Quality
from ictus_trainer.runtime.quality import BandGuard, HoldOff

BASELINE_RANGE = 64, LOG2_MAX - 64
"""Of a trained baseline, so that the drift from it, with one step more, fits int16 in Q10."""


class Background(Part):
    usual: Annotated[Ints, int_table(2, *BASELINE_RANGE)]
    """The trained baseline: each feature's median between seizures."""
    step_q10: int = whole(0, 255)
    """How far, in octaves, each decision moves a baseline towards its feature."""
    calm: int = whole(1, 65535)
    """How many decisions without an alarm re-arm the baseline freeze."""
    longest_hold: int = whole(1, 65535)
    """The longest baseline freeze, in decisions."""
    guard: BandGuard | None

    def with_channels(self, indices: Sequence[int]) -> Self:
        guard = self.guard and self.guard.with_channels(indices)
        return type(self)(**{**dict(self), "usual": self.usual[list(indices)], "guard": guard})

    def suspects(self, features: Features) -> Bools:
        """For each decision and channel: would it be faulty at the trained baseline?"""
        return self.guard.sees(features) if self.guard else np.zeros(features.shape[:2], bool)

    @staticmethod
    def footprint(channels: int, features: int) -> Footprint:
        kept_bytes = 4 + 2 * channels * features
        return Footprint(channels * (4 + 4 * features), code_bytes=480, kept_bytes=kept_bytes)


class Baseline:
    def __init__(self, background: Background, settle: int, drifts: Ints | int = 0) -> None:
        self._background, self._hold_off = background, HoldOff(settle)
        self.drifts_q10 = 0 * background.usual + 4 * drifts

    def subtract(
        self,
        features: Features,
        quality: Quality,
        is_frozen: Bools | bool,
        lead_off: Bools | bool = False,
    ) -> tuple[Features, Bools]:
        """Gives the features less their baselines, or 0 for a faulty channel, and the faults."""
        background, guard, drifts_q10 = self._background, self._background.guard, self.drifts_q10
        relative, faults = features - background.usual, np.zeros(features.shape[:2], bool)
        steps = np.where(is_frozen, 0, np.full(len(features), background.step_q10)).tolist()
        told = (quality[:, :, RAILED] > 0) & bool(guard) | lead_off
        # For speed, it looks closer only where a fault may begin or go on.
        suspects = np.asarray((background.suspects(features) | told).any(axis=1)).tolist()
        may_last = True
        for at, (row, step, is_suspect) in enumerate(zip(relative, steps, suspects, strict=True)):
            row -= (drifts := drifts_q10 >> 2)
            if may_last or is_suspect:
                seen = guard.sees(features[at], np.maximum(drifts[:, 0], 0)) if guard else False
                faults[at] = self._hold_off.faults(told[at : at + 1] | seen)
                row[faults[at]], may_last = 0, bool(faults[at].any())
            drifts_q10 += step * np.sign(row).astype(np.int64, copy=False)
        return relative.astype(features.dtype), faults


@dataclass
class Freeze:
    """An alarm freezes the baseline, or a long seizure would become its own background."""

    background: Background
    since_alarm: int = 0
    left: int = 0

    def update(self, was_alarm: bool, is_blind: bool) -> None:
        if was_alarm:
            self.since_alarm, self.left = 0, max(self.left - 1, 0)
        elif self.since_alarm < self.background.calm and not is_blind:
            self.since_alarm += 1
            if self.since_alarm == self.background.calm:
                self.left = self.background.longest_hold
