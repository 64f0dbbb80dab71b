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

    That pause is half as many decisions as the alarm has had positives, from `min_hold` to `hold`.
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
            require(
                self.run == -(-evidence.enough // evidence.rise), "run does not fit the evidence"
            )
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

    def intervals(self, scores: Ints) -> list[list[int]]:
        """For each alarm in an unbroken stream: its first decision, and the first after it."""
        edges = np.flatnonzero(np.diff(scores > self.threshold, prepend=False, append=False))
        found: list[list[int]] = []
        evidence, positives, earned, last_stop = self.evidence, 0, 0, 0
        if evidence:
            steps = np.clip(scores - self.threshold, -evidence.fall, evidence.rise)
            sums = np.concatenate([[0], np.cumsum(steps)])
        for start, stop in edges.reshape(-1, 2).tolist():
            if found and start <= found[-1][1]:
                positives += stop - start
            else:
                raised = start + self.run - 1
                if evidence:
                    earned = earned and max(0, earned + sums[start] - sums[last_stop])
                    wanted = sums[start] + evidence.enough - earned
                    raised = start - 1 + int(np.searchsorted(sums[start : stop + 1], wanted))
                    earned = 0 if raised < stop else earned + sums[stop] - sums[start]
                    last_stop = stop
                if raised >= stop:
                    continue
                positives = stop - start
                found.append([raised, stop])
            hold = min(max(positives // 2, self.min_hold), self.hold)
            found[-1][1] = min(stop + hold - 1, len(scores))
        return found

    def apply(self, scores: Ints) -> tuple[Bools, Bools]:
        """For each decision of an unbroken stream: is the alarm on, and did it just start?"""
        alarm, onset = np.zeros((2, len(scores)), bool)
        for first, after in self.intervals(scores):
            alarm[first:after] = onset[first] = True
        return alarm, onset


@dataclass
class AlarmState:
    """The rule one decision at a time, for when each score depends on the alarm before it."""

    rule: AlarmRule
    positives: int = 0
    hold_left: int = 0
    earned: int = 0

    def step(self, score: int) -> bool:
        """Is the alarm on now?"""
        rule, margin = self.rule, score - self.rule.threshold
        is_on, is_enough = self.hold_left > 0, self.positives + 1 >= rule.run
        if (evidence := rule.evidence) and not is_on:
            self.earned = max(0, self.earned + min(max(margin, -evidence.fall), evidence.rise))
            is_enough = self.earned >= evidence.enough
        if margin > 0:
            self.positives += 1
            if is_on or is_enough:
                self.hold_left = min(max(self.positives // 2, rule.min_hold), rule.hold)
                self.earned = 0
        else:
            self.hold_left -= is_on
            self.positives *= self.hold_left > 0
        return self.hold_left > 0


@dataclass(frozen=True)
class Alarm:
    onset_s: float
    """When the device would raise it, from the start of the recording."""
    duration_s: float


def decisions_in(duration_s: float, hop_s: float) -> int:
    return min(max(1, round(duration_s / hop_s)), INT16_MAX)
