"""Tries many thresholds on the same scores, and picks by Chua's distance from a perfect result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ictus_trainer.alarms import AlarmRule
from ictus_trainer.evaluation.scoring import EARLY_S, Tested, near_seizures
from ictus_trainer.schema import INT32_MAX, Floats, Ints

Choice = TypeVar("Choice")

LEAST_HOURS = 1.0
"""Among minutes of EEG one false alarm would outweigh every seizure, and silence would win."""


@dataclass(frozen=True)
class Outcome:
    """One entry for each patient."""

    missed_share: Floats
    false_alarms: Ints
    hours: Floats

    @property
    def false_alarms_per_hour(self) -> Floats:
        return self.false_alarms / np.maximum(self.hours, LEAST_HOURS)

    def mean_distance(self) -> float:
        """From finding every seizure with no false alarm."""
        return float(np.hypot(self.missed_share, self.false_alarms_per_hour).mean())

    def distance_of_means(self) -> float:
        return float(np.hypot(self.missed_share.mean(), self.false_alarms_per_hour.mean()))

    def of(self, patient: int) -> "Outcome":
        return Outcome(*(each[[patient]] for each in vars(self).values()))

    def excess(self, max_false_alarms: float) -> int:
        return max(0, int(self.false_alarms.sum()) - int(max_false_alarms * self.hours.sum() / 24))


class Sweep:
    """Lays all spans end to end, with lulls between them, so that one pass judges a rule."""

    def __init__(self, spans: Sequence[Tested], hold: int) -> None:
        names = list(dict.fromkeys(span.recording.patient for span in spans))
        patients = np.array([names.index(span.recording.patient) for span in spans])
        self._lull = hold + 1
        self._patient_of_seizure = np.repeat(patients, [len(span.seizures) for span in spans])
        self.seizures = np.bincount(self._patient_of_seizure, minlength=len(names))
        self._hours = np.bincount(patients, [span.background_s for span in spans]) / 3600
        finds, blames, number = [], [], 0
        for span, patient in zip(spans, patients, strict=True):
            finds.append(np.full(len(span.times_s), -1))
            for seizure in span.seizures:
                inside = (seizure.onset_s - EARLY_S <= span.times_s) & (
                    span.times_s <= seizure.end_s
                )
                finds[-1][inside & (finds[-1] < 0)], number = number, number + 1
            blames.append(np.where(near_seizures(span.recording, span.times_s), -1, patient))
        self._finds, self._blames = self.join(finds), self.join(blames)

    def join(self, each_span: Sequence[Ints]) -> Ints:
        lull = np.full(self._lull, -INT32_MAX)
        return np.concatenate([part for values in each_span for part in (values, lull)])

    def outcome(self, joined_scores: Ints, rule: AlarmRule) -> Outcome:
        onsets = [first for first, _ in rule.spans(joined_scores)]
        found, blamed = np.unique(self._finds[onsets]), self._blames[onsets]
        patients = len(self.seizures)
        counts = np.bincount(self._patient_of_seizure[found[found >= 0]], minlength=patients)
        return Outcome(
            (self.seizures - counts) / np.maximum(self.seizures, 1),
            np.bincount(blamed[blamed >= 0], minlength=patients),
            self._hours,
        )


def nearest_to_perfect(
    outcomes: dict[Choice, Outcome],
    max_false_alarms: float | None = None,
    distance: Callable[[Outcome], float] = Outcome.mean_distance,
) -> Choice:
    """Of several that are equally good, the most central. A user's limit replaces the distance."""

    def cost(outcome: Outcome) -> tuple[int, float]:
        if max_false_alarms is None:
            return 0, round(distance(outcome), 9)
        return outcome.excess(max_false_alarms), round(float(outcome.missed_share.mean()), 9)

    costs = {choice: cost(outcome) for choice, outcome in outcomes.items()}
    least = min(costs.values())
    best = [choice for choice in costs if costs[choice] == least]
    columns = np.reshape(np.array(best), (len(best), -1)).T
    ranks = np.array([np.unique(column, return_inverse=True)[1] for column in columns]).T
    return best[int(np.abs(ranks - np.median(ranks, axis=0)).sum(axis=1).argmin())]
