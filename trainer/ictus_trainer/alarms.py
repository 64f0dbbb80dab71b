"""From scores to alarms: one alarm for each event."""

from dataclasses import dataclass

import numpy as np

from ictus_trainer.schema import INT32_MAX, Bools, Ints, Part, whole


class AlarmRule(Part):
    """`run` positives in a row raise the alarm. `hold` negatives in a row end it."""

    threshold: int = whole(-INT32_MAX, INT32_MAX)
    run: int = whole(1, 65535)
    hold: int = whole(1, 65535)

    def apply(self, scores: Ints) -> tuple[Bools, Bools]:
        """For each decision of an unbroken stream: is the alarm on, and did it just start?"""
        index = np.arange(len(scores))
        positive = scores > self.threshold

        def latest(happened: Bools) -> Ints:
            return np.maximum.accumulate(np.where(happened, index, -INT32_MAX))

        run_is_complete = index - np.maximum(latest(~positive), -1) >= self.run
        has_lapsed = index - latest(positive) >= self.hold
        alarm = latest(run_is_complete) > latest(has_lapsed)
        return alarm, np.diff(alarm.astype(np.int8), prepend=0) > 0


@dataclass(frozen=True)
class Alarm:
    onset_s: float
    """When the device would raise it, from the start of the recording."""
    duration_s: float
