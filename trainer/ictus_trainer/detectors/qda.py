"""The subject-independent quadratic discriminant of Chua and others (2011, section 2.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np

from ictus_trainer.base.schema import Features, Ints, whole
from ictus_trainer.classifiers.edge_cases import ROWS, TRIES, Domain
from ictus_trainer.classifiers.quadratic import CERTAIN, DIMENSIONS, STEPS, Quadratic
from ictus_trainer.classifiers.standardiser import Standardiser
from ictus_trainer.detectors._half_waves import OnHalfWaves
from ictus_trainer.detectors._protocol import Scale, Size
from ictus_trainer.features.footprint import Footprint, in_words
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.features.half_waves import CROSSINGS, LINE_LENGTH, RELATIVE_AMPLITUDE, VARIATION
from ictus_trainer.features.log2 import log2_q8
from ictus_trainer.features.running import running_sums
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.scoring import near_seizures
from ictus_trainer.learning.search import Choice, HeldOut, Search, nearest_to_perfect
from ictus_trainer.runtime.alarm import decisions_in
from ictus_trainer.settings import Settings

USED = [RELATIVE_AMPLITUDE, VARIATION, CROSSINGS, LINE_LENGTH]
THRESHOLDS = [hundredths / 100 for hundredths in range(1, 100)]
WINDOWS = [1, 2, 3, 5, 8, 12, 20, 30, 45, 65, 90, 125]
"""In epochs, up to the paper's."""
LONGEST_WINDOW = 1024
DEFAULT_THRESHOLD, DEFAULT_WINDOW = 0.5, 5
"""Where nothing can be held out."""


class Qda(OnHalfWaves):
    """A score is the mean posterior of a seizure over the window. Before the start it is 0."""

    name: Literal["qda"] = "qda"
    window: int = whole(1, LONGEST_WINDOW)
    quadratic: Quadratic

    traits = replace(OnHalfWaves.traits, options="tap_bits feature_bits coefficient_bits window_s")

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        # Epochs are snapped to whole blocks, so they may be up to a third shorter than asked.
        window = (
            _window(settings, settings.features.epoch_s / 1.5)
            if settings.half_waves.window_s
            else WINDOWS[-1]
        )
        yield Size(settings, _footprint(window))

    def search(self, examples: Examples, settings: Settings) -> Search:
        alarm, run_s = settings.alarm, settings.alarm.run_s or 0
        thresholds = THRESHOLDS if alarm.threshold is None else [alarm.threshold]
        windows = [self.window] if settings.half_waves.window_s else WINDOWS
        choices = [Choice(each, run_s, window) for window in windows for each in thresholds]
        threshold = DEFAULT_THRESHOLD if alarm.threshold is None else alarm.threshold
        default = Choice(threshold, run_s, self.window)
        return Search(alarm, default, choices, _best_testable, Qda._over, "each patient")

    def _over(self, window: float) -> Self:
        return self.model_copy(update={"window": int(window)})

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        labelled = examples.labelled(settings)
        return cls(
            front_end=cls.design_front_end(settings, examples.sampling.rate_hz),
            channels=len(examples.sampling.channels),
            window=_window(settings, examples.hop_s),
            quadratic=Quadratic.fit(
                logs_of_means(labelled.features), labelled.is_seizure, settings
            ),
        )

    @property
    def scale(self) -> Scale:
        return Scale(self.window * CERTAIN, highest_threshold=0.999, window=self.window)

    def scores(self, features: Features) -> Ints:
        return running_sums(self.quadratic.posteriors(logs_of_means(features)), self.window)

    def edge_cases(self, domain: Domain, rng: np.random.Generator) -> Iterator[Ints]:
        """Rows around the baseline, and those with odds nearest to even or to their next step."""
        baseline, step = domain.baseline, 1 << self.quadratic.shift
        factors = 2 ** rng.normal(0, 1.5, (50 * TRIES, 1, baseline.shape[1]))
        alike = np.minimum(baseline.mean(axis=0) * factors, domain.high).astype(np.int16)
        rows = np.broadcast_to(alike, (len(alike), *baseline.shape))
        odds, rest = np.divmod(self.quadratic.sums(logs_of_means(rows)), step)
        factors = 2 ** rng.normal(0, 1, (3 * ROWS, baseline.size))
        yield np.minimum(baseline.ravel() * factors, domain.high)
        for misses in (odds + 1, odds, odds - 1, (~rest % step << 10) + np.abs(odds)):
            yield rows[np.argsort(np.abs(misses), kind="stable")[:3]].reshape(3, -1)

    def footprint(self) -> Footprint:
        return _footprint(self.window)

    def summary(self) -> str:
        return f"quadratic discriminant, averaged over {self.window} decisions"


def logs_of_means(features: Features) -> Ints:
    """Over the channels, plus a step so that 0 has one. Standardising removes the missing 1/n."""
    return log2_q8(features.sum(axis=1, dtype=np.int64)[:, USED] + features.shape[1])


def _best_testable(choices: Sequence[Choice], held_out: HeldOut) -> Choice | None:
    """Among the windows that are full for half of the background. A longer one would seem to
    raise no false alarm only because short recordings end before it fills."""
    ages = [
        np.flatnonzero(~near_seizures(t.recording, t.times_s)) + 1 for t in held_out.sweep.tracks
    ]
    longest = np.median(pooled) if (pooled := np.concatenate(ages)).size else DEFAULT_WINDOW
    testable = [choice for choice in choices if choice.variant <= longest]
    return nearest_to_perfect(testable or choices, held_out, pooled=True)


def _window(settings: Settings, hop_s: float) -> int:
    if settings.half_waves.window_s is None:
        return DEFAULT_WINDOW
    return min(decisions_in(settings.half_waves.window_s, hop_s), LONGEST_WINDOW)


def _footprint(window: int) -> Footprint:
    own = Footprint(2 * (15 + STEPS + 1), code_bytes=640, kept_bytes=in_words(6 + 2 * window))
    return own + Standardiser.footprint(DIMENSIONS)


DETECTOR = Qda
