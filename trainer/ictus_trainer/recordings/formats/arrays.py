"""Recordings from arrays: in memory, or dumped by a device."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.channels.units import given_uv_per_unit, is_no_voltage, uv_per_unit
from ictus_trainer.recordings.checking import with_seizures
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import (
    MAX_CHANNELS,
    Channel,
    Microvolts,
    Recording,
    Seizure,
    Source,
    Stretch,
)
from ictus_trainer.recordings.text import decode

_NPZ_RATES = ("rate_hz", "rate", "fs", "sfreq")
_NPZ_NAMES = ("channels", "ch_names", "labels")
_NPZ_UNITS = ("unit", "units")


@dataclass(frozen=True)
class ArraySource:
    samples: NDArray[Any]
    uv_per_unit: NDArray[np.float64]

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        rows = list(channels)
        return np.asarray(self.samples[rows, start:stop] * self.uv_per_unit[rows, None])


def scaled_channel(
    label: str, rate_hz: float, unit: str, reading: Reading, flaw: str = ""
) -> tuple[Channel, float]:
    """The channel, and what makes microvolts of it. The file's own unit wins over --unit."""
    if is_no_voltage(unit):
        return Channel(label, rate_hz, unit, False, flaw, f"it is measured in {unit}"), 1.0
    scale = uv_per_unit(unit) or given_uv_per_unit(reading.unit)
    return Channel(label, rate_hz, unit, scale is not None, flaw), scale or 1.0


def from_array(
    microvolts: ArrayLike,
    rate_hz: float,
    channels: Sequence[str] | None = None,
    seizures: Iterable[tuple[float, float]] | None = None,
    name: str = "array",
) -> Recording:
    """A recording from samples shaped (channels, time). Seizures are (onset_s, end_s) pairs."""
    path, samples = Path(name), _numbers(Path(name), microvolts)
    labels = _numbered(len(samples)) if channels is None else list(channels)
    if len(labels) != len(samples) or len(samples) > max(MAX_CHANNELS, samples.shape[1]):
        raise IctusError(
            f"{name}: an array shaped {samples.shape} does not fit its channels. "
            "Pass it as (channels, time), with one name for each."
        )
    recording = from_samples(path, samples, rate_hz, labels, ["uV"] * len(labels), Reading())
    if seizures is None:
        return recording
    try:
        marked = [Seizure(float(onset_s), float(end_s)) for onset_s, end_s in seizures]
    except (TypeError, ValueError) as error:
        raise IctusError(f"{name}: give its seizures as [(onset_s, end_s), ...].") from error
    return with_seizures(recording, marked, name)


def from_samples(
    path: Path,
    samples: NDArray[Any],
    rate_hz: float | None,
    labels: Sequence[str],
    units: Sequence[str],
    reading: Reading,
) -> Recording:
    rate_hz = usable_rate_hz(path, rate_hz, reading)
    scaled = [scaled_channel(a, rate_hz, b, reading) for a, b in zip(labels, units, strict=True)]
    source = ArraySource(samples, np.array([scale for _, scale in scaled]))
    return gapless(path, [channel for channel, _ in scaled], samples.shape[1], source)


def from_unnamed(
    path: Path, values: ArrayLike, reading: Reading, extras: dict[str, Any] | None = None
) -> Recording:
    """An array that may lie either way round. Time is its longer side."""
    samples, extras = _numbers(path, values), extras or {}
    samples = samples.T if len(samples) > samples.shape[1] else samples
    labels = _texts(path, extras, _NPZ_NAMES, len(samples))
    units = _texts(path, extras, _NPZ_UNITS, len(samples)) or [""] * len(samples)
    rates = [extras[key] for key in _NPZ_RATES if key in extras and extras[key].size == 1]
    rate_hz = float(_numbers(path, rates[0])[0, 0]) if rates else None
    labels = labels or column_names(path, reading, len(samples))
    return from_samples(path, samples, rate_hz, labels, units, reading)


def _texts(path: Path, arrays: dict[str, Any], keys: Sequence[str], count: int) -> list[str]:
    """One for each channel, from the first of those arrays that holds text."""
    for key in keys:
        if key in arrays and arrays[key].dtype.kind in "US":
            texts = arrays[key].ravel().tolist()
            texts *= count if key in _NPZ_UNITS and len(texts) == 1 else 1
            if len(texts) == count:
                return [decode(each) if isinstance(each, bytes) else each for each in texts]
            if key != "labels":  # which may as well be those of the samples
                raise IctusError(
                    f"{path}: has {count} channels, but {len(texts)} entries in {key}. "
                    "Save one for each."
                )
    return []


def column_names(path: Path, reading: Reading, count: int | None = None) -> list[str]:
    names = list(reading.columns or [str(count)])
    if len(names) == 1 and names[0].isdecimal() and 0 < int(names[0][:9]) <= MAX_CHANNELS:
        names = _numbered(int(names[0]))
    if count not in (None, len(names)):
        remedy = "Give --columns as many names." if reading.columns else "Save fewer."
        raise IctusError(f"{path}: has {count} channels, of at most {MAX_CHANNELS}. {remedy}")
    return names


def _numbered(count: int) -> list[str]:
    return [f"CH{number + 1}" for number in range(count)]


def _numbers(path: Path, values: ArrayLike) -> NDArray[Any]:
    remedy = "Give real numbers, shaped (channels, time)."
    try:
        samples = np.atleast_2d(values)
    except ValueError as error:
        raise IctusError(f"{path}: its rows differ in length. {remedy}") from error
    if samples.ndim != 2 or samples.dtype.kind not in "iuf":
        raise IctusError(f"{path}: holds {samples.dtype} shaped {samples.shape}. {remedy}")
    return samples


def usable_rate_hz(path: Path, own_hz: float | None, reading: Reading) -> float:
    rate_hz = reading.rate_of_files_hz if own_hz is None else own_hz
    if rate_hz is None or not 0 < rate_hz < math.inf:
        raise IctusError(f"{path}: has no usable sample rate. Give it with --rate.")
    return float(rate_hz)


def gapless(path: Path, channels: list[Channel], samples: int, source: Source) -> Recording:
    if not channels or not samples:
        raise IctusError(f"{path}: has no channel or no sample. Name another recording.")
    return Recording(path, tuple(channels), (Stretch(0.0, samples / channels[0].rate_hz),), source)
