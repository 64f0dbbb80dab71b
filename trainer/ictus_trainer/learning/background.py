"""Follows each band's background level, and tells faulty channels by their bands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import Bools, Features, Int16s, Ints, Part, int_table, require, whole
from ictus_trainer.features.footprint import Footprint, in_words
from ictus_trainer.features.log2 import LOG2_MAX, LOG2_ONE
from ictus_trainer.features.probes import RAILED, Quality
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.alarms import decisions_in
from ictus_trainer.learning.examples import Examples
from ictus_trainer.settings import Settings

OCTAVES_A_SECOND = 0.006
CALM_S, LONGEST_HOLD_S = 30, 3600
FLAT_OCTAVES = 5
LEAST_LOUD_OCTAVES, LOUD_MARGIN_OCTAVES = 4, 1
OWN_LEVEL_S = 300
"""In training, a recording starts from the median of at most this much before any seizure."""
SWITCH_ON_S = 600
"""For this long, training also sees it as a device does that has only just been switched on."""
_USUAL_RANGE = 64, LOG2_MAX - 64
"""So that a level's distance from it, with one step more, fits int16 in Q10."""
_USUAL_FROM_ROWS = 10_000


def _middle(features: Features) -> Features:
    return features[..., features.shape[-1] // 2]


class BandGuard(Part):
    flat_limits: Int16s
    """On each channel's middle band, which stands well clear of an ADC's noise."""
    loud_limits: Int16s
    """On its finest, where a step shows first. They rise with the level, but do not fall."""
    settle: int = whole(1, 255)
    """For how many decisions a fault counts: until it has left the filters."""

    def sees(self, features: Features, risen: Ints | int = 0) -> Bools:
        is_flat = _middle(features) < self.flat_limits
        return np.asarray(is_flat | (features[..., 0] > self.loud_limits + risen))


class Background(Part):
    usual: Annotated[Ints, int_table(2, *_USUAL_RANGE)]
    """Each feature's median between seizures in training, where its level starts."""
    step_q10: int = whole(0, 255)
    """How far, in octaves, each decision moves a level towards its feature."""
    calm: int = whole(1, 65535)
    longest_hold: int = whole(1, 65535)
    """An alarm holds the levels still for up to this many decisions, if `calm` came before it."""
    guard: BandGuard | None

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        tracks, hop_s = examples.tracks, examples.hop_s
        calm = [examples.labels(track, settings)[1] for track in tracks]
        if not (count := sum(map(np.count_nonzero, calm))):
            raise examples.nothing_to_learn("background" if any(map(len, calm)) else "seizure")
        step = -(-count // _USUAL_FROM_ROWS)
        rows = [
            t.features[np.flatnonzero(own)[::step]] for t, own in zip(tracks, calm, strict=True)
        ]
        usual = np.clip(np.median(np.concatenate(rows), axis=0), *_USUAL_RANGE).astype(np.int64)
        ictal = np.concatenate(
            [t.features[~own, :, 0] for t, own in zip(tracks, calm, strict=True)]
        )
        loudest = ictal.max(axis=0, initial=0).astype(np.int64) + LOUD_MARGIN_OCTAVES * LOG2_ONE
        front_end = examples.front_end
        guard = BandGuard(
            flat_limits=np.maximum(_middle(usual) - FLAT_OCTAVES * LOG2_ONE, 1),
            loud_limits=np.maximum(usual[:, 0] + LEAST_LOUD_OCTAVES * LOG2_ONE, loudest),
            settle=min(1 - (-front_end.memory_frames // front_end.hop_frames), 255),
        )
        step_q10 = min(max(1, round(4 * LOG2_ONE * OCTAVES_A_SECOND * hop_s)), 255)
        return cls(
            usual=usual,
            step_q10=step_q10 if settings.robust.follow_background == "on" else 0,
            calm=decisions_in(CALM_S, hop_s),
            longest_hold=decisions_in(LONGEST_HOLD_S, hop_s),
            guard=guard if settings.alarm.guard == "on" else None,
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if guard := self.guard:
            fits = len(guard.flat_limits) == len(guard.loud_limits) == len(self.usual)
            require(fits, "the guard has another size")
        return self

    def with_channels(self, indices: Sequence[int]) -> Self:
        kept, guard = list(indices), self.guard
        if guard:
            flat, loud = guard.flat_limits[kept], guard.loud_limits[kept]
            guard = BandGuard(flat_limits=flat, loud_limits=loud, settle=guard.settle)
        return type(self)(**{**dict(self), "usual": self.usual[kept], "guard": guard})

    def mend_examples(self, examples: Examples) -> Examples:
        """As the device will see them. Marks hold the levels in place of the alarm."""

        def seen(track: Track) -> Track:
            in_seizure = ~examples.labels(track, Settings())[1]
            features, start, switched_on = track.features, self.usual, None
            lead = int(np.argmax(np.append(in_seizure, True)))
            if self.step_q10 and lead >= self.calm:
                first = slice(decisions_in(SWITCH_ON_S, examples.hop_s))
                early = features[first], track.quality[first], in_seizure[first]
                switched_on = Levels.at(self, start).follow(*early)[0]
                own = np.median(
                    features[:lead][: decisions_in(OWN_LEVEL_S, examples.hop_s)], axis=0
                )
                start = np.where(self.suspects(own[None]).T, start, own.astype(np.int64))
            relative, faults = Levels.at(self, start).follow(features, track.quality, in_seizure)
            return replace(track, features=relative, faults=faults, switched_on=switched_on)

        tracks, others = ([*map(seen, each)] for each in (examples.tracks, examples.others))
        return replace(examples, tracks=tracks, others=others, subtracted=self.usual)

    def suspects(self, features: Features) -> Bools:
        """For each decision and channel: would it be faulty at the usual level?"""
        return self.guard.sees(features) if self.guard else np.zeros(features.shape[:2], bool)


@dataclass
class Levels:
    """What the device has learnt of the background so far."""

    background: Background
    levels_q10: Ints
    holdoff: Ints

    @classmethod
    def at(cls, background: Background, start: Ints) -> Self:
        return cls(background, 4 * start, np.zeros(len(start), np.int64))

    def follow(
        self, features: Features, quality: Quality, is_held: Bools
    ) -> tuple[Features, Bools]:
        """Gives the features less their levels, and the faulty channels, whose features are 0."""
        background, levels_q10 = self.background, self.levels_q10.copy()
        relative, faults = np.empty_like(features), np.zeros(features.shape[:2], bool)
        steps = np.where(is_held, 0, background.step_q10).tolist()
        railed, is_wary = quality[:, :, RAILED] > 0, True
        suspects = np.asarray((background.suspects(features) | railed).any(axis=1)).tolist()
        for at, (row, step, is_suspect) in enumerate(zip(features, steps, suspects, strict=True)):
            above = row - (levels_q10 >> 2)
            if (is_wary or is_suspect) and (guard := background.guard):
                risen = np.maximum((levels_q10[:, 0] >> 2) - background.usual[:, 0], 0)
                is_seen = guard.sees(row, risen) | railed[at]
                self.holdoff = np.where(is_seen, guard.settle, np.maximum(self.holdoff - 1, 0))
                faults[at] = self.holdoff > 0
                above[faults[at]], is_wary = 0, bool(faults[at].any())
            relative[at] = above
            levels_q10 += step * np.sign(above).astype(np.int64, copy=False)
        self.levels_q10 = levels_q10
        return relative, faults


@dataclass
class Hold:
    """Whether an alarm may hold the levels still."""

    background: Background
    calm: int = 0
    left: int = 0

    def holds(self, is_on: bool) -> bool:
        return is_on and self.left > 0

    def step(self, was_on: bool, is_blind: bool) -> None:
        enough = self.background.calm
        self.calm = 0 if was_on else min(self.calm + (not is_blind), enough)
        self.left = (
            self.background.longest_hold if self.calm == enough else self.left - self.holds(was_on)
        )


def background_footprint(channels: int, features: int) -> Footprint:
    kept_bytes = in_words(4 + channels * (1 + 2 * features))
    return Footprint(channels * (4 + 2 * features), code_bytes=440, kept_bytes=kept_bytes)
