"""What a method lets tuning choose from, and the criteria that it can be chosen by."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from ictus_trainer.learning.sweep import LEAST_HOURS, Outcome, Sweep
from ictus_trainer.settings import AlarmOptions

MISS_S = 40
"""A missed seizure counts as found this late."""
FALSE_ALARM_S = 10
"""A false alarm is as bad as finding one seizure this much later."""
MOST_HOURS = 4
"""Up to here false alarms count by the hour, or hours of background would outvote the seizures."""
SLACK = 0.1
"""Background that comes this near to the threshold counts as a false alarm: more will come."""
USUAL_FALSE_ALARMS = 2
"""A day. The detectors' own choices are meant for this; a user's figure shifts them."""

Point = TypeVar("Point")


class Choice(NamedTuple):
    threshold: float
    run_s: float
    """0 leaves the run to a second search, for speed."""
    variant: float = 0
    """The value of the method's own parameter, if it has one to tune."""


@dataclass(frozen=True)
class HeldOut:
    """Tells a criterion what any choice makes of the held-out EEG."""

    sweep: Sweep
    outcome: Callable[[Choice], Outcome]
    max_false_alarms: float | None


def fastest(choices: Sequence[Choice], held_out: HeldOut) -> Choice | None:
    """On the seizures, for the false alarms that it costs on the background."""
    hours = np.clip(held_out.sweep.hours.sum(), LEAST_HOURS, MOST_HOURS)

    def cost(choice: Choice) -> tuple[int, float]:
        late_s = sum(np.minimum(held_out.outcome(choice).latencies_s, MISS_S).tolist())
        bolder = held_out.outcome(choice._replace(threshold=choice.threshold - SLACK))
        if held_out.max_false_alarms is None:
            return 0, late_s + FALSE_ALARM_S * bolder.false_alarms.sum() / hours
        return bolder.excess(held_out.max_false_alarms), late_s + bolder.false_alarms.sum() / 1000

    return min(choices, key=cost) if held_out.sweep.seizures.any() else None


def nearest_to_perfect(
    choices: Sequence[Choice], held_out: HeldOut, pooled: bool = False
) -> Choice | None:
    """By Chua's distance from finding every seizure with no false alarm.

    That is the mean of the patients' distances or, if `pooled`, the distance of their mean.
    """

    def cost(outcome: Outcome) -> tuple[int, float]:
        if held_out.max_false_alarms is not None:
            return outcome.excess(held_out.max_false_alarms), round(outcome.missed_share.mean(), 9)
        errors = outcome.errors.mean(axis=1) if pooled else outcome.errors
        return 0, round(np.hypot(*errors).mean(), 9)

    if not held_out.sweep.seizures.any():
        return None
    return central_minimum({choice: cost(held_out.outcome(choice)) for choice in choices})


def central_minimum(costs: Mapping[Point, Any]) -> Point:
    """Of the points that cost least, the one nearest to their middle."""
    least = min(costs.values())
    best = [point for point in costs if costs[point] == least]
    columns = np.reshape(np.array(best), (len(best), -1)).T
    ranks = np.array([np.unique(column, return_inverse=True)[1] for column in columns]).T
    return best[int(np.abs(ranks - np.median(ranks, axis=0)).sum(axis=1).argmin())]


@dataclass(frozen=True)
class Search:
    options: AlarmOptions
    usual: Choice
    """Where there is nothing to choose, or too little EEG to choose by."""
    choices: Sequence[Choice] = ()
    criterion: Callable[[Sequence[Choice], HeldOut], Choice | None] = fastest
    vary: Callable[[Any, float], Any] = lambda detector, _variant: detector
    """Gives a fitted detector the variant of a choice."""
    held_out: Literal["folds", "each patient", "nothing"] = "folds"
    adds_evidence: bool = False
    """If so, a choice's `run_s` is how long scores must be 1.0 above its threshold."""
    needs_every_fold: bool = False
    """If so, a fold that has nothing to learn from ends the search."""


def usual_runs_s(boldness: float) -> list[float]:
    return [2.0] * (boldness >= 2) + [3.0, 4.0, 5.0, 6.0] + [8.0] * (boldness < 0)


def margin_thresholds(run_s: float, boldness: float) -> list[float]:
    """For scores whose classes lie at +-1."""
    lowest = max(-0.2, 0.5 if run_s < 3 else 0.7 - 0.2 * run_s) - 0.1 * boldness
    return [tenths / 10 for tenths in range(round(10 * lowest), 13)]


def alarm_search(
    options: AlarmOptions,
    usual: tuple[float, float] = (-0.2, 4.0),
    thresholds: Callable[[float, float], list[float]] = margin_thresholds,
    runs_s: Callable[[float], list[float]] = usual_runs_s,
) -> Search:
    """Over the thresholds and runs that the user left open.

    The bounds matter, as minutes of background would allow almost any. Each step of the boldness
    that they are given allows twice the false alarms.
    """
    wanted, fixed = options.max_false_alarms or USUAL_FALSE_ALARMS, options.threshold
    boldness = min(max(math.log2(wanted / USUAL_FALSE_ALARMS), -4), 4)
    choices = [
        Choice(threshold, run_s)
        for run_s in ([options.run_s] if options.run_s else runs_s(boldness))
        for threshold in (thresholds(run_s, boldness) if fixed is None else [fixed])
    ]
    untuned = Choice(usual[0] if fixed is None else fixed, options.run_s or usual[1])
    return Search(options, untuned, choices, needs_every_fold=True)
