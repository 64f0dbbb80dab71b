"""Recordings from arrays in memory."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ictus_trainer.errors import IctusError
from ictus_trainer.recordings.recording import Channel, Microvolts, Recording, Seizure, Stretch


@dataclass(frozen=True)
class ArraySource:
    samples: NDArray[Any]

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        return self.samples[list(channels), start:stop].astype(np.float64)


def from_array(
    microvolts: ArrayLike,
    rate_hz: float,
    channels: Sequence[str] | None = None,
    seizures: Iterable[tuple[float, float]] | None = None,
    name: str = "array",
) -> Recording:
    """A recording from samples shaped (channels, time). Seizures are (onset_s, end_s) pairs."""
    samples = np.atleast_2d(microvolts)
    labels = channels or [f"CH{number + 1}" for number in range(len(samples))]
    if samples.ndim != 2 or len(labels) != len(samples):
        raise IctusError(
            f"{name}: an array shaped {samples.shape} does not hold {len(labels)} channels. "
            "Pass it as (channels, time)."
        )
    return Recording(
        Path(name),
        tuple(Channel(label, rate_hz) for label in labels),
        (Stretch(0.0, samples.shape[1] / rate_hz),),
        ArraySource(samples),
        None if seizures is None else tuple(sorted(Seizure(*times) for times in seizures)),
    )
