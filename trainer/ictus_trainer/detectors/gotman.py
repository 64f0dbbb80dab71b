"""Gotman's rules on half-waves, as Chua and others (2011, sections 2.5 and 2.6.1) give them."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, Self

import numpy as np

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.phrases import count
from ictus_trainer.base.schema import INT16_MAX, Features, Ints, whole
from ictus_trainer.classifiers.edge_cases import ROWS, Domain
from ictus_trainer.detectors._half_waves import OnHalfWaves
from ictus_trainer.detectors._protocol import Scale, Size
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.features.half_waves import (
    AMPLITUDE,
    DURATION,
    RATIO_ONE,
    RELATIVE_AMPLITUDE,
    SIXTEENTHS,
    VARIATION,
)
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.search import Choice, Search, nearest_to_perfect
from ictus_trainer.settings import PRESETS, Settings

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

    traits = replace(
        OnHalfWaves.traits,
        options="tap_bits max_variation",
        presets={"gotman1999": {}},
        untrained_with=("threshold", "max_variation"),
    )

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        yield Size(settings, _footprint(channels))

    @classmethod
    def choose_channels(cls, examples: Examples, settings: Settings, at_most: int) -> list[int]:
        if not any(track.seizures for track in examples.tracks):
            raise IctusError(
                f"{examples.name}: only {count(at_most, 'channel')} can be kept, and there is no "
                "seizure to choose them by. Name them with --channels."
            )
        return super().choose_channels(examples, settings, at_most)

    def search(self, examples: Examples, settings: Settings) -> Search:
        """Nothing else is learnt, so nothing needs to be held out."""
        alarm, variation = settings.alarm, settings.half_waves.max_variation
        if self.traits.needs_seizures(settings) and not any(t.seizures for t in examples.tracks):
            warn(f"{examples.name}: no seizure to tune on, so the standard thresholds are used.")
        amplitudes = AMPLITUDES if alarm.threshold is None else [alarm.threshold]
        grid = itertools.product(amplitudes, [variation] if variation else VARIATIONS)
        choices = [Choice(amplitude, alarm.run_s or 0, limit) for amplitude, limit in grid]
        amplitude = STANDARD["threshold"] if alarm.threshold is None else alarm.threshold
        default = Choice(amplitude, alarm.run_s or 0, variation or STANDARD["max_variation"])
        return Search(alarm, default, choices, nearest_to_perfect, Gotman._limited, "nothing")

    def _limited(self, variation: float) -> Self:
        return self.model_copy(update={"variation_limit": round(RATIO_ONE * variation)})

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        front_end = cls.design_front_end(settings, examples.sampling.rate_hz)
        steps_per_s = SIXTEENTHS * examples.sampling.rate_hz / (1 << front_end.thinning)
        return cls(
            front_end=front_end,
            channels=len(examples.sampling.channels),
            shortest=math.ceil(SHORTEST_S * steps_per_s),
            longest=math.floor(LONGEST_S * steps_per_s),
            variation_limit=round(RATIO_ONE * STANDARD["max_variation"]),
        )

    @property
    def scale(self) -> Scale:
        return Scale(RATIO_ONE)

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

    def edge_cases(self, domain: Domain, rng: np.random.Generator) -> Iterator[Ints]:
        shape, ends = (6 * ROWS, self.channels), (self.shortest, self.longest)
        rows = rng.integers(0, 1000, (*shape, self.front_end.feature_count))
        rows[:, :, DURATION] = rng.choice([*ends, *ends, *ends, ends[0] - 1, ends[1] + 1], shape)
        below_limit = rng.choice([0, 1, 1, 1, 1], shape)
        rows[:, :, VARIATION] = np.maximum(self.variation_limit - below_limit, 0)
        rows[:, :, AMPLITUDE] = rng.choice([0, 1, 4, 5, 79, 80, 81, 100, 100], shape)
        yield rows.reshape(len(rows), -1)

    def footprint(self) -> Footprint:
        return _footprint(self.channels)

    def summary(self) -> str:
        return f"Gotman's rules, for a variation under {self.variation_limit / RATIO_ONE:.2f}"


def _footprint(channels: int) -> Footprint:
    return Footprint(code_bytes=240, kept_bytes=4 * channels)


DETECTOR = Gotman
