"""From scores to alarms: one alarm for each event."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import INT16_MAX, INT32_MAX, Bools, Int32, Ints, Part, require, whole
from ictus_trainer.settings import AlarmOptions


class AlarmRule(Part):
    """`run` positives in a row raise the alarm, and a long enough lull ends it.

    That lull is half as many decisions as the alarm has had positives, from `min_hold` to `hold`.
    So a seizure that falters stays one event, yet a brief false alarm cannot hide the next seizure.
    """

    threshold: Int32
    run: int = whole(1, INT16_MAX)
    min_hold: int = whole(1, INT16_MAX)
    hold: int = whole(1, INT16_MAX)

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
        return self

    def at(self, threshold: int) -> Self:
        return self.model_copy(update={"threshold": threshold})

    def intervals(self, scores: Ints) -> list[list[int]]:
        """For each alarm in an unbroken stream: its first decision, and the first after it."""
        edges = np.flatnonzero(np.diff(scores > self.threshold, prepend=False, append=False))
        found: list[list[int]] = []
        positives = 0
        for start, stop in edges.reshape(-1, 2).tolist():
            if found and start <= found[-1][1]:
                positives += stop - start
            elif stop - start >= self.run:
                positives = stop - start
                found.append([start + self.run - 1, stop])
            else:
                continue
            lull = min(max(positives // 2, self.min_hold), self.hold)
            found[-1][1] = min(stop + lull - 1, len(scores))
        return found

    def apply(self, scores: Ints) -> tuple[Bools, Bools]:
        """For each decision of an unbroken stream: is the alarm on, and did it just start?"""
        alarm, onset = np.zeros((2, len(scores)), bool)
        for first, after in self.intervals(scores):
            alarm[first:after] = onset[first] = True
        return alarm, onset


@dataclass(frozen=True)
class Alarm:
    onset_s: float
    """When the device would raise it, from the start of the recording."""
    duration_s: float


def decisions_in(duration_s: float, hop_s: float) -> int:
    return min(max(1, round(duration_s / hop_s)), INT16_MAX)
