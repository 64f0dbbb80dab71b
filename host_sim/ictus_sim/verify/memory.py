"""What recovery carries from one decision to the next, in the order that c/script.c has it.

No signal could steer so many running means to their limits, so a script sets and reads them.
"""

from typing import Any

import numpy as np

from ictus_trainer.base.schema import Ints
from ictus_trainer.runtime.step import Step

Memory = dict[str, Ints]


def _places(step: Step) -> list[tuple[Any, str]]:
    baseline = step.baseline
    assert baseline
    owners = (
        (step.alarm, "hold_left positives evidence"),
        (step.recovery, "penalty credit pause_left last_peak_q8 transient_left"),
        (baseline.hold_off, "left"),
        (baseline.tones, "last steadiness tone settling"),
        (baseline, "recent_q8 drifts_q10"),
    )
    return [(owner, name) for owner, names in owners for name in names.split()]


def _filled(step: Step, value: Any) -> Ints:
    """One number, or one for each channel, or one for each feature."""
    assert step.baseline
    return np.full(step.baseline.drifts_q10.shape[: np.ndim(value)], value, np.int64)


def read_memory(step: Step) -> Memory:
    return {name: _filled(step, getattr(owner, name)) for owner, name in _places(step)}


def write_memory(step: Step, values: dict[str, Any]) -> Memory:
    """Whatever is not given becomes 0."""
    for owner, name in _places(step):
        value = 0 * _filled(step, getattr(owner, name)) + values.get(name, 0)
        setattr(owner, name, value if value.ndim else int(value))
    step.alarm.is_on = step.alarm.hold_left > 0
    return read_memory(step)
