"""A recording: its channels and seizures at once, and its samples on demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Microvolts = NDArray[np.float64]
"""Shaped (channels, samples)."""


@dataclass(frozen=True, order=True)
class Seizure:
    onset_s: float
    end_s: float


@dataclass(frozen=True)
class Channel:
    label: str
    rate_hz: float


@dataclass(frozen=True)
class Stretch:
    """A part of a recording without a gap."""

    start_s: float
    duration_s: float
    stored_s: float = 0.0
    """Where it starts among the stored samples, which leave the gaps out."""

    def samples(self, rate_hz: float) -> range:
        return range(
            round(self.stored_s * rate_hz), round((self.stored_s + self.duration_s) * rate_hz)
        )


class Source(Protocol):
    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        """Stored samples `start` to `stop` of channels that share one rate."""


@dataclass(frozen=True, eq=False)
class Recording:
    """EEG from a file or an array. Its samples are read only when they are needed."""

    path: Path
    channels: tuple[Channel, ...]
    stretches: tuple[Stretch, ...]
    source: Source
    seizures: tuple[Seizure, ...] | None = None
    """None when nobody has said; empty when it is known to have none."""
    clock_s: float | None = None
    """When it began, on a clock that a patient's recordings share. It never reaches an output."""
    patient: str = "patient"
    record: str = ""
    """Recordings that share this were cut from one record, and are held out together."""

    @property
    def duration_s(self) -> float:
        """From the first sample to the last, gaps included."""
        return self.stretches[-1].start_s + self.stretches[-1].duration_s
