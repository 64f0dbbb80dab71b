"""The subject-independent quadratic discriminant of Chua and others (2011, section 2.3)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np

from ictus_trainer.alarms import decisions_in
from ictus_trainer.classifiers.quadratic import CERTAIN, DIMENSIONS, STEPS, Quadratic
from ictus_trainer.classifiers.standardiser import Standardiser
from ictus_trainer.detectors._half_waves import OnHalfWaves
from ictus_trainer.detectors._protocol import Size
from ictus_trainer.errors import NothingToLearnError
from ictus_trainer.evaluation.scoring import Tested, near_seizures
from ictus_trainer.evaluation.sweep import Outcome, Sweep, nearest_to_perfect
from ictus_trainer.examples import Examples
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.features.half_waves import CROSSINGS, LINE_LENGTH, RELATIVE_AMPLITUDE, VARIATION
from ictus_trainer.features.log2 import log2_q8
from ictus_trainer.features.running import running_sums
from ictus_trainer.footprint import Footprint, in_words
from ictus_trainer.schema import Features, Ints, whole
from ictus_trainer.settings import Settings
from ictus_trainer.tuning import alarm_rule, inner_folds, span_of

USED = [RELATIVE_AMPLITUDE, VARIATION, CROSSINGS, LINE_LENGTH]
THRESHOLDS = [hundredths / 100 for hundredths in range(1, 100)]
WINDOWS = [1, 2, 3, 5, 8, 12, 20, 30, 45, 65, 90, 125]
"""In epochs, up to the paper's."""
LONGEST_WINDOW = 1024
USUAL_THRESHOLD, USUAL_WINDOW = 0.5, 5
"""Where nothing can be held out."""


class Qda(OnHalfWaves):
    """A score is the mean posterior of a seizure over the window. Before the start it is 0."""

    name: Literal["qda"] = "qda"
    window: int = whole(1, LONGEST_WINDOW)
    quadratic: Quadratic

    options: ClassVar[str] = "tap_bits feature_bits coefficient_bits window_s"

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        # Epochs are snapped to whole blocks, so they may be up to a third shorter than asked.
        window = _window(settings, settings.epoch_s / 1.5) if settings.window_s else WINDOWS[-1]
        yield Size(settings, _footprint(window))

    @classmethod
    def tune(cls, examples: Examples, settings: Settings) -> Settings:
        """Leaves each patient out in turn or, of a single patient, records."""
        hop_s = examples.hop_s
        thresholds = THRESHOLDS if settings.threshold is None else [settings.threshold]
        spans: list[Tested] = []
        posteriors: list[Ints] = []
        for fold in inner_folds(examples.tracks, each_patient=True):
            if not fold.train:
                continue
            with suppress(NothingToLearnError):
                others = cls.fit(replace(examples, tracks=fold.train), settings).quadratic
                spans += map(span_of, fold.test)
                posteriors += [others.posteriors(logs_of_means(t.features)) for t in fold.test]
        if not any(span.seizures for span in spans):
            usual = USUAL_THRESHOLD if settings.threshold is None else settings.threshold
            return replace(settings, threshold=usual)

        outcomes: dict[tuple[float, int], Outcome] = {}
        sweep = Sweep(spans, alarm_rule(0, 0, 1, hop_s, settings).hold)
        for window in [_window(settings, hop_s)] if settings.window_s else _testable(spans):
            scores = sweep.join([running_sums(each, window) for each in posteriors])
            for threshold in thresholds:
                rule = alarm_rule(threshold, settings.run_s or 0, window * CERTAIN, hop_s, settings)
                outcomes[threshold, window] = sweep.outcome(scores, rule)
        threshold, window = nearest_to_perfect(
            outcomes, settings.max_false_alarms, Outcome.distance_of_means
        )
        return replace(settings, threshold=threshold, window_s=window * hop_s)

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
    def score_one(self) -> int:
        return self.window * CERTAIN

    @property
    def highest_threshold(self) -> float:
        return 0.999

    @property
    def remembered_decisions(self) -> int:
        return self.window

    def scores(self, features: Features) -> Ints:
        return running_sums(self.quadratic.posteriors(logs_of_means(features)), self.window)

    def footprint(self) -> Footprint:
        return _footprint(self.window)

    def summary(self) -> str:
        return f"quadratic discriminant, averaged over {self.window} decisions"


def logs_of_means(features: Features) -> Ints:
    """Over the channels, plus a step so that 0 has one. Standardising removes the missing 1/n."""
    return log2_q8(features.sum(axis=1, dtype=np.int64)[:, USED] + features.shape[1])


def _testable(spans: Sequence[Tested]) -> list[int]:
    """The windows that are full for half of the background. A longer one would seem to raise no
    false alarm only because short recordings end before it fills."""
    ages = [np.flatnonzero(~near_seizures(span.recording, span.times_s)) + 1 for span in spans]
    longest = np.median(calm) if (calm := np.concatenate(ages)).size else USUAL_WINDOW
    return [window for window in WINDOWS if window <= longest]


def _window(settings: Settings, hop_s: float) -> int:
    if settings.window_s is None:
        return USUAL_WINDOW
    return min(decisions_in(settings.window_s, hop_s), LONGEST_WINDOW)


def _footprint(window: int) -> Footprint:
    own = Footprint(2 * (15 + STEPS + 1), code_bytes=640, kept_bytes=in_words(6 + 2 * window))
    return own + Standardiser.footprint(DIMENSIONS)


DETECTOR = Qda
