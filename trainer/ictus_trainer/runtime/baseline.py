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
from ictus_trainer.runtime.recovery import (
    FAR_BELOW_Q8,
    STEADY,
    UNCHANGED_Q8,
    Recovery,
    Shapes,
    Tones,
    with_hidden_bands,
    with_stand_ins,
)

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
    recovery: Recovery | None = None
    """Since format 3. It is fitted last, to the channels that were kept."""

    def with_channels(self, indices: Sequence[int]) -> Self:
        guard = self.guard and self.guard.with_channels(indices)
        return type(self)(**{**dict(self), "usual": self.usual[list(indices)], "guard": guard})

    def suspects(self, features: Features) -> Bools:
        """For each decision and channel: would it be faulty at the trained baseline?"""
        if not (guard := self.guard):
            return np.zeros(features.shape[:2], bool)
        return guard.is_empty(features) | guard.is_loud(features)

    @staticmethod
    def footprint(channels: int, features: int) -> Footprint:
        kept_bytes = 4 + 2 * channels * features
        return Footprint(channels * (4 + 4 * features), code_bytes=520, kept_bytes=kept_bytes)


@dataclass(frozen=True)
class Epochs:
    """What the classifier is shown at some decisions, and what else they tell."""

    features: Features
    faults: Bools
    votes: Ints | int = 0
    """On whether the recent rise is a seizure, in a model that recovers."""
    wants_vote: Bools | bool = False
    """Even without an alarm, as a channel is too loud or has a new tone."""
    peaks_q8: Ints | int = 0
    """The highest feature in the finest band."""


def _whole(values: Features) -> Ints:
    """A study's reference has features in floating point."""
    return values.astype(np.int64, copy=False)


class Baseline:
    def __init__(self, background: Background, settle: int, drifts: Ints | int = 0) -> None:
        self._background, self.hold_off = background, HoldOff(settle)
        self.drifts_q10 = 0 * background.usual + 4 * drifts
        self.recent_q8 = 0 * background.usual
        self.tones = Tones(background.recovery) if background.recovery else None

    def subtract(
        self,
        features: Features,
        quality: Quality,
        is_frozen: Bools | bool,
        lead_off: Bools | bool = False,
    ) -> Epochs:
        """Gives the features less their baselines, with a faulty channel's imputed."""
        guard, recovery = self._background.guard, self._background.recovery
        is_empty = np.zeros(features.shape[:2], bool) | lead_off
        if guard:
            is_empty |= guard.is_empty(features) | (quality[:, :, RAILED] > 0)
        relative, faults, drifts_q10, recent_q8 = self._track(features, is_empty, is_frozen)
        if not (recovery and self.tones and len(features)):
            return Epochs(relative.astype(features.dtype), faults)
        levels_q8 = recent_q8 + (drifts_q10[:-1] >> 2)
        steadiness, has_tone = self.tones.track(_whole(features), levels_q8, ~is_empty)
        is_odd = faults & ~is_empty
        if has_tone.any():
            relative = with_hidden_bands(relative, drifts_q10[1:], has_tone)
            rises_q8 = np.take_along_axis(recent_q8, levels_q8.argmax(axis=2)[..., None], axis=2)
            is_new = has_tone & (steadiness > STEADY) & (rises_q8[..., 0] > UNCHANGED_Q8)
            is_odd |= is_new & ~np.reshape(is_frozen, (-1, 1))
        peaks_q8, wants_vote = relative[:, :, 0].max(axis=1), np.asarray(is_odd.any(axis=1))
        if faults.any():
            relative = with_stand_ins(relative, faults, recovery.stand_ins)
        votes = Shapes(recent_q8, steadiness, self.tones.settle(is_empty)).votes(faults)
        return Epochs(relative.astype(features.dtype), faults, votes, wants_vote, peaks_q8)

    def _track(
        self, features: Features, is_empty: Bools, is_frozen: Bools | bool
    ) -> tuple[Ints, Bools, Ints, Ints]:
        """Also gives the drifts before and after each decision, and the recent levels."""
        background, drifts_q10 = self._background, self.drifts_q10
        guard, recovery = background.guard, background.recovery
        relative, faults = features - background.usual, np.zeros(features.shape[:2], bool)
        kept = np.empty((2, len(features) + 1 if recovery else 1, *drifts_q10.shape), np.int64)
        kept[0, 0] = drifts_q10
        steps = np.where(is_frozen, 0, np.full(len(features), background.step_q10)).tolist()
        # For speed, it looks closer only where a fault may begin or go on.
        may_begin = is_empty | guard.is_loud(features) if guard else is_empty
        suspects, may_last = np.asarray(may_begin.any(axis=1)).tolist(), True
        for at, (row, step, is_suspect) in enumerate(zip(relative, steps, suspects, strict=True)):
            row -= (drifts := drifts_q10 >> 2)
            if recovery:
                self.recent_q8 = recent_q8 = recovery.smoothed(self.recent_q8, _whole(row))
            if may_last or is_suspect:
                risen = np.maximum(drifts[:, 0], 0)
                is_loud = guard.is_loud(features[at], risen) if guard else False
                faults[at] = self.hold_off.faults(is_empty[at : at + 1] | is_loud)
                row[faults[at]], may_last = 0, bool(faults[at].any())
                self.recent_q8[is_empty[at]] = 0
            drifts_q10 += step * _whole(np.sign(row))
            if recovery:
                if recent_q8.min() < FAR_BELOW_Q8:
                    is_falling = (recent_q8 < FAR_BELOW_Q8) & (row < 0)
                    drifts_q10 -= (min(4 * step, 255) - step) * is_falling
                kept[0, at + 1], kept[1, at + 1] = drifts_q10, recent_q8
        return relative, faults, kept[0], kept[1, 1:]

    def rebaseline(self, faults: Bools) -> None:
        """Takes each channel's recent level for its baseline, unless it is faulty for good."""
        assert self.tones
        shapes = Shapes(self.recent_q8, self.tones.steadiness, self.tones.settling)
        is_taken = ~faults | shapes.has_eeg
        trained_q10 = 4 * self._background.usual
        new_q10 = np.clip(trained_q10 + self.drifts_q10 + 4 * self.recent_q8, 0, 4 * LOG2_MAX)
        self.drifts_q10[is_taken], self.recent_q8[is_taken] = (new_q10 - trained_q10)[is_taken], 0


@dataclass
class Freeze:
    """An alarm freezes the baseline, or a long seizure would become its own background."""

    background: Background
    since_alarm: int = 0
    left: int = 0

    def update(self, was_event: bool, is_blind: bool) -> None:
        if was_event:
            self.since_alarm, self.left = 0, max(self.left - 1, 0)
        elif self.since_alarm < self.background.calm and not is_blind:
            self.since_alarm += 1
            if self.since_alarm == self.background.calm:
                self.left = self.background.longest_hold
