"""What a model records of how it came about."""

from typing import Annotated, Self

from pydantic import Field, JsonValue, model_validator

from ictus_trainer.base.schema import INT32_MAX, Int32, Ints, Part, int_table, require, whole

COHORT_STEPS = 100
"""Between a cohort's lowest and highest score."""
Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class Cohort(Part):
    """All in the model's integer scores."""

    threshold: Int32
    """As it was trained, before any adaptation."""
    lowest: Int32
    highest: Int32
    """From ordinary background to the peak of a clear seizure: the beta distribution's 0 to 1."""
    best_thresholds: Annotated[Ints, int_table(1, -INT32_MAX, INT32_MAX)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.lowest < self.highest, "lowest is not below highest")
        require(self.lowest <= self.threshold <= self.highest, "the threshold is out of range")
        return self


class SelfCheck(Part):
    """How the model did on the EEG that it learnt from. This is no held-out result.

    For a forecaster, found means predicted, an alarm is a warning, and background is interictal.
    """

    seizures: int = whole(0, 2**31)
    found: int = whole(0, 2**31)
    false_alarms: Annotated[int, Field(ge=0)] | None = None
    """None if some of the EEG has no annotation."""
    background_hours: float = Field(ge=0)
    alarm_share: float = Field(ge=0, le=1)
    """Of the background, for which the alarm was on."""


class Training(Part):
    """How the model came about. It affects no decision, and names no file or person."""

    recordings: int = whole(0, 2**31)
    seizures: int = whole(0, 2**31)
    hours: float = Field(ge=0)
    swing_uv: float = Field(ge=0)
    """The usual size of the signal, against which a wrong unit shows."""
    cohort: Cohort | None = None
    """What `adapt` needs. None if it learnt from one patient."""
    caveat: str | None = None
    """Where the way that the recordings were read is not the device's."""
    version: str | None = None
    """Of the ictus that trained it."""
    recordings_sha256: tuple[Sha256, ...] | None = None
    seizures_sha256: Sha256 | None = None
    """Of the onsets and ends that it was given for those recordings."""
    self_check: SelfCheck | None = None
    """None once `adapt` has changed the model."""
    settings: dict[str, JsonValue]
