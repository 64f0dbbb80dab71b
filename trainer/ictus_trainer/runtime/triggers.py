"""When a stimulator may fire during an alarm."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import model_validator

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.schema import INT32_MAX, Part, require, whole
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.recordings.recording import DAY_S
from ictus_trainer.runtime.alarm import AlarmState
from ictus_trainer.settings import TriggerOptions

MOST_SLOTS, MOST_TRIGGERS = 32, 65535
Limit = Annotated[int, whole(0, MOST_TRIGGERS)]


class Triggers(Part):
    """A limit of 0 is none."""

    refractory_frames: int = whole(0, INT32_MAX)
    per_alarm: Limit
    per_day: Limit
    day_frames: int = whole(1, INT32_MAX)

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.refractory_frames <= self.day_frames, "the refractory time is over a day")
        return self

    @property
    def slots(self) -> int:
        return min(max(self.per_day, 1), MOST_SLOTS)

    @property
    def per_slot(self) -> int:
        """Triggers that share a slot count until the last of them is a day old."""
        return -(-self.per_day // MOST_SLOTS)


def design_triggers(options: TriggerOptions, rate_hz: float) -> Triggers | None:
    if options == TriggerOptions():
        return None
    if DAY_S * rate_hz >= INT32_MAX:
        raise IctusError(f"Triggers cannot count a day at {rate_hz:g} Hz. Use a lower --rate.")
    return Triggers(
        refractory_frames=math.ceil(round((options.trigger_refractory_s or 0) * rate_hz, 6)),
        per_alarm=options.triggers_per_alarm or 0,
        per_day=options.triggers_per_day or 0,
        day_frames=math.ceil(DAY_S * rate_hz) + 1,
    )


def trigger_footprint(slots: int) -> Footprint:
    return Footprint(code_bytes=520, kept_bytes=12 + 8 * slots)


@dataclass
class TriggerState:
    slots: list[tuple[int, int]]
    """Each has a count, and the time until which that counts."""
    now: int = 0
    """In frames, as are the other times."""
    refractory_end: int = 0
    in_alarm: int = 0
    quiet_left: int = 0
    """The negatives still to be seen before the last alarm's seizure is surely over."""
    is_interrupted: bool = False
    """A gap or a fault can end an alarm while its seizure goes on, so the next shares its count."""

    @property
    def counts(self) -> list[int]:
        return [count if end > self.now else 0 for count, end in self.slots]

    def add_slots(self) -> None:
        """Loadable firmware has the most, whatever its model."""
        self.slots += [(0, 0)] * (MOST_SLOTS - len(self.slots))

    def interrupt(self) -> None:
        self.is_interrupted = self.quiet_left > 0

    def track_allowance(
        self, alarm: AlarmState, is_onset: bool, is_positive: bool, has_fault: bool
    ) -> None:
        """At every decision."""
        if is_onset and not self.is_interrupted:
            self.in_alarm = 0
        if is_positive and alarm.is_on:
            self.quiet_left = alarm.rule.hold
        elif self.quiet_left and alarm.is_monitoring and not is_positive:
            self.quiet_left -= 1
        self.is_interrupted = self.quiet_left > 0 and (self.is_interrupted or has_fault)

    def fire(self, limits: Triggers) -> bool:
        """Counts a trigger, if there is room under all three limits."""
        # The running model may ask for a longer time than the one that gave the last trigger.
        newest_end = max(self.now, *(end for _, end in self.slots))
        own_end = newest_end - limits.day_frames + limits.refractory_frames
        if self.now < max(self.refractory_end, own_end) or 0 < limits.per_alarm <= self.in_alarm:
            return False
        counts = self.counts
        if 0 < limits.per_day <= sum(counts):
            return False
        with_room = (place for place, count in enumerate(counts) if count < limits.per_slot)
        place = max(with_room, key=counts.__getitem__, default=0)
        self.slots[place] = min(counts[place] + 1, MOST_TRIGGERS), self.now + limits.day_frames
        self.refractory_end = self.now + limits.refractory_frames
        self.in_alarm = min(self.in_alarm + 1, MOST_TRIGGERS)
        return True

    def exhaust(self, limits: Triggers, hold: int) -> None:
        self.slots[0] = MOST_TRIGGERS, self.now + limits.day_frames
        self.refractory_end = self.now + limits.refractory_frames
        self.in_alarm, self.quiet_left, self.is_interrupted = MOST_TRIGGERS, hold, True
