"""Gotman's rules on half-waves, as Chua and others (2011, sections 2.5 and 2.6.1) give them."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

import numpy as np

from ictus_trainer.detectors._half_waves import OnHalfWaves
from ictus_trainer.detectors._protocol import Size
from ictus_trainer.errors import IctusError, warn
from ictus_trainer.evaluation.sweep import Sweep, nearest_to_perfect
from ictus_trainer.examples import Examples
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.features.half_waves import (
    AMPLITUDE,
    DURATION,
    RATIO_ONE,
    RELATIVE_AMPLITUDE,
    SIXTEENTHS,
    VARIATION,
)
from ictus_trainer.footprint import Footprint
from ictus_trainer.schema import INT16_MAX, Features, Ints, whole
from ictus_trainer.settings import PRESETS, Settings
from ictus_trainer.tuning import alarm_rule, span_of
from ictus_trainer.words import count

STANDARD = PRESETS["gotman1999"]
SHORTEST_S, LONGEST_S = 0.025, 0.150
AMPLITUDES = [quarters / 4 for quarters in range(5, 33)]
VARIATIONS = [twentieths / 20 for twentieths in range(2, 21)]


class Gotman(OnHalfWaves):
    """A score is the highest limit on relative amplitude at which the rules would still fire."""

    name: Literal["gotman"] = "gotman"
    shortest: int = whole(0, INT16_MAX)
    longest: int = whole(0, INT16_MAX)
    variation_limit: int = whole(0, INT16_MAX)

    options: ClassVar[str] = "tap_bits max_variation"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"gotman1999": {}}

    @classmethod
    def needs_annotations(cls, settings: Settings) -> bool:
        return settings.threshold is None or settings.max_variation is None

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        yield Size(settings, _footprint(channels))

    @classmethod
    def choose_channels(cls, examples: Examples, settings: Settings, at_most: int) -> list[int]:
        has_seizure = any(track.seizures for track in examples.tracks)
        if at_most < len(examples.sampling.channels) and not has_seizure:
            raise IctusError(
                f"{examples.name}: only {count(at_most, 'channel')} can be kept, and there is no "
                "seizure to choose them by. Name them with --channels."
            )
        return super().choose_channels(examples, settings, at_most)

    @classmethod
    def tune(cls, examples: Examples, settings: Settings) -> Settings:
        """Nothing else is learnt, so nothing needs to be held out."""
        if not cls.needs_annotations(settings):
            return settings
        tracks = [*examples.tracks, *(each for each in examples.library if not each.seizures)]
        if not any(track.seizures for track in tracks):
            warn(f"{examples.name}: no seizure to tune on, so the standard thresholds are used.")
            unset = {
                name: value for name, value in STANDARD.items() if vars(settings)[name] is None
            }
            return replace(settings, **unset)
        rules = {
            amplitude: alarm_rule(
                amplitude, settings.run_s or 0, RATIO_ONE, examples.hop_s, settings
            )
            for amplitude in (AMPLITUDES if settings.threshold is None else [settings.threshold])
        }
        sweep = Sweep([span_of(track) for track in tracks], max(r.hold for r in rules.values()))
        scores = {}
        for variation in [settings.max_variation] if settings.max_variation else VARIATIONS:
            detector = cls.fit(examples, replace(settings, max_variation=variation))
            scores[variation] = sweep.join([detector.scores(track.features) for track in tracks])
        outcomes = {
            (amplitude, variation): sweep.outcome(scores[variation], rules[amplitude])
            for amplitude, variation in itertools.product(rules, scores)
        }
        amplitude, variation = nearest_to_perfect(outcomes, settings.max_false_alarms)
        return replace(settings, threshold=amplitude, max_variation=variation)

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        front_end = cls.design_front_end(settings, examples.sampling.rate_hz)
        steps_per_s = SIXTEENTHS * examples.sampling.rate_hz / (1 << front_end.thinning)
        return cls(
            front_end=front_end,
            channels=len(examples.sampling.channels),
            shortest=math.ceil(SHORTEST_S * steps_per_s),
            longest=math.floor(LONGEST_S * steps_per_s),
            variation_limit=round(
                RATIO_ONE * (settings.max_variation or STANDARD["max_variation"])
            ),
        )

    @property
    def score_one(self) -> int:
        return RATIO_ONE

    def scores(self, features: Features) -> Ints:
        values = np.pad(features.astype(np.int64), ((1, 0), (0, 1), (0, 0)))
        durations, amplitudes = values[:, :, DURATION], values[:, :, AMPLITUDE]
        is_rhythmic = (self.shortest <= durations) & (durations <= self.longest)
        is_rhythmic &= values[:, :, VARIATION] < self.variation_limit
        strengths = is_rhythmic * values[:, :, RELATIVE_AMPLITUDE]
        before, now = strengths[:-1], strengths[1:]
        in_two_epochs = np.minimum(before, now).max(axis=1)
        lasting = (before * (5 * amplitudes[1:] >= 4 * amplitudes[:-1])).max(axis=1)
        in_two_channels = np.minimum(np.sort(before)[:, -2], lasting)
        return np.asarray(np.maximum(in_two_epochs, in_two_channels))

    def footprint(self) -> Footprint:
        return _footprint(self.channels)

    def summary(self) -> str:
        return f"Gotman's rules, for a variation under {self.variation_limit / RATIO_ONE:.2f}"


def _footprint(channels: int) -> Footprint:
    return Footprint(code_bytes=240, kept_bytes=4 * channels)


DETECTOR = Gotman
