"""When a stimulator may fire during an alarm."""

import math
from dataclasses import dataclass, field
from typing import Annotated

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.schema import INT32_MAX, Part, whole
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.recordings.recording import DAY_S
from ictus_trainer.settings import TriggerOptions

MOST_SLOTS = 32
Limit = Annotated[int, whole(0, 65535)]


class Triggers(Part):
    """A limit of 0 is none."""

    refractory_frames: int = whole(0, INT32_MAX)
    per_alarm: Limit
    per_day: Limit
    day_frames: int = whole(1, INT32_MAX)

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
    return Footprint(code_bytes=360, kept_bytes=8 + 8 * slots)


@dataclass
class TriggerState:
    now: int = 0
    """In frames, as are the other times."""
    refractory_end: int = 0
    in_alarm: int = 0
    slots: list[list[int]] = field(default_factory=lambda: [[0, 0]] * MOST_SLOTS)
    """Each has a count, and the time until which that counts."""

    def fire(self, limits: Triggers, is_onset: bool) -> bool:
        """At a decision with the alarm on."""
        self.in_alarm *= not is_onset
        if self.now < self.refractory_end or 0 < limits.per_alarm <= self.in_alarm:
            return False
        if limits.per_day:
            self.slots = [s if s[1] > self.now else [0, 0] for s in self.slots]
            with_room = [slot for slot in self.slots if slot[0] < limits.per_slot]
            if not with_room or sum(count for count, _ in self.slots) >= limits.per_day:
                return False
            fullest = max(with_room, key=lambda slot: slot[0])
            fullest[:] = fullest[0] + 1, self.now + limits.day_frames
        self.refractory_end = self.now + limits.refractory_frames
        self.in_alarm += limits.per_alarm > 0
        return True
