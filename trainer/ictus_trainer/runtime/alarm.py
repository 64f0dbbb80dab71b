"""From scores to alarms: one alarm for each event."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import INT16_MAX, INT32_MAX, Bools, Int32, Ints, Part, require, whole
from ictus_trainer.settings import AlarmOptions

EVIDENCE_FALL = 2
"""The most that one decision can take away, in units of the most that it can add."""


class Evidence(Part):
    """The sum of each score's distance from the threshold, limited to `-fall` to `rise`.

    It never goes below 0, where it also stays while the alarm is on.
    """

    fall: int = whole(1, INT32_MAX)
    rise: int = whole(1, INT32_MAX)
    enough: int = whole(1, INT32_MAX)

    @classmethod
    def of(cls, decisions: float, score_one: int) -> Self:
        """So many scores of 1.0 above the threshold are enough."""
        fall, enough = EVIDENCE_FALL * score_one, math.ceil(decisions * score_one)
        return cls(fall=min(fall, INT32_MAX), rise=score_one, enough=min(enough, INT32_MAX))


class AlarmRule(Part):
    """Enough evidence, or else `run` positives in a row, raise the alarm. A long pause ends it.

    That pause, the alarm hold, is half the alarm's positive decisions, from `min_hold` to `hold`.
    So a seizure that falters stays one event, yet a brief false alarm cannot hide the next seizure.
    """

    threshold: Int32
    run: int = whole(1, INT16_MAX)
    min_hold: int = whole(1, INT16_MAX)
    hold: int = whole(1, INT16_MAX)
    evidence: Evidence | None = None
    """If there is any, `run` is the fewest positives that can add up to enough."""

    @classmethod
    def of(cls, threshold: int, run_s: float, hop_s: float, options: AlarmOptions) -> Self:
        return cls(
            threshold=max(-INT32_MAX, min(threshold, INT32_MAX)),
            run=decisions_in(run_s, hop_s),
            min_hold=decisions_in(min(options.min_hold_s, options.hold_s), hop_s),
            hold=decisions_in(options.hold_s, hop_s),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.min_hold <= self.hold, "min_hold is above hold")
        if evidence := self.evidence:
            fewest = -(-evidence.enough // evidence.rise)
            require(self.run == fewest, "run does not fit the evidence")
        return self

    def at(self, threshold: int) -> Self:
        return self.model_copy(update={"threshold": threshold})

    def adding(self, evidence: Evidence) -> Self:
        run = min(-(-evidence.enough // evidence.rise), INT16_MAX)
        return self.model_copy(update={"evidence": evidence, "run": run})

    def rescaled(self, old_one: int, new_one: int) -> Self:
        """For scores with another integer for 1.0."""
        rule = self.at(max(-INT32_MAX, min(round(self.threshold / old_one * new_one), INT32_MAX)))
        if not self.evidence:
            return rule
        return rule.adding(Evidence.of(self.evidence.enough / self.evidence.rise, new_one))

    def hold_after(self, positives: int) -> int:
        return min(max(positives // 2, self.min_hold), self.hold)

    def intervals(self, scores: Ints) -> list[list[int]]:
        """For each alarm in an unbroken stream: its first decision, and the first after it."""
        edges = np.flatnonzero(np.diff(scores > self.threshold, prepend=False, append=False))
        found: list[list[int]] = []
        evidence, positives, total, last_stop = self.evidence, 0, 0, 0
        if evidence:
            steps = np.clip(scores - self.threshold, -evidence.fall, evidence.rise)
            sums = np.concatenate([[0], np.cumsum(steps)])
        for start, stop in edges.reshape(-1, 2).tolist():
            if found and start <= found[-1][1]:
                positives += stop - start
            else:
                raised = start + self.run - 1
                if evidence:
                    total = total and max(0, total + sums[start] - sums[last_stop])
                    wanted = sums[start] + evidence.enough - total
                    raised = start - 1 + int(np.searchsorted(sums[start : stop + 1], wanted))
                    total = 0 if raised < stop else total + sums[stop] - sums[start]
                    last_stop = stop
                if raised >= stop:
                    continue
                positives = stop - start
                found.append([raised, stop])
            found[-1][1] = min(stop + self.hold_after(positives) - 1, len(scores))
        return found

    def apply(self, scores: Ints) -> tuple[Bools, Bools]:
        """For each decision of an unbroken stream: is the alarm on, and did it just start?"""
        alarm, onset = np.zeros((2, len(scores)), bool)
        for first, after in self.intervals(scores):
            alarm[first:after] = onset[first] = True
        return alarm, onset


class AlarmState:
    """The rule one decision at a time. `AlarmRule.intervals` is its fast form, for tuning."""

    def __init__(self, rule: AlarmRule) -> None:
        self.rule, self.threshold, self.has_threshold = rule, rule.threshold, False
        self.is_on = self.is_monitoring = False
        self.evidence = self.positives = self.hold_left = self._decisions = 0

    def restart(self, missed: int = 0) -> None:
        """Forgets the way towards an alarm. One that is on counts `missed` negative decisions."""
        self.hold_left = max(self.hold_left - missed, 0)
        self.is_on, self.is_monitoring = self.hold_left > 0, False
        self.positives *= self.is_on
        self.evidence = self._decisions = 0

    def cut_short(self) -> None:
        """From now on it ends as a brief alarm does."""
        self.hold_left = min(self.hold_left, self.rule.min_hold)
        self.positives = min(self.positives, 1)

    def update(self, score: int, is_blind: bool = False) -> bool:
        """Is the alarm on now?"""
        rule, margin = self.rule, score - self.threshold
        if margin > 0 or self.evidence or self.positives:  # or else there is nothing to change
            is_due = self.is_on or self.positives + 1 >= rule.run
            if (limits := rule.evidence) and not self.is_on:
                self.evidence = max(self.evidence + min(max(margin, -limits.fall), limits.rise), 0)
                is_due = self.evidence >= limits.enough
            if margin > 0:
                self.positives += 1
                if is_due:
                    self.hold_left, self.evidence = rule.hold_after(self.positives), 0
            else:
                self.hold_left -= self.is_on
                self.positives *= self.hold_left > 0
        self._decisions += 1
        self.is_on = self.hold_left > 0
        self.is_monitoring = self._decisions >= rule.run and not is_blind
        return self.is_on


@dataclass(frozen=True)
class Alarm:
    onset_s: float
    """When the device would raise it, from the start of the recording."""
    duration_s: float


def decisions_in(duration_s: float, hop_s: float) -> int:
    return min(max(1, round(duration_s / hop_s)), INT16_MAX)
