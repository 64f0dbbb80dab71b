"""EDF files, through edfio, a few data records at a time."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np

from ictus_trainer.errors import IctusError
from ictus_trainer.files import read_bytes
from ictus_trainer.recordings.recording import Channel, Microvolts, Recording, Stretch

_UV_PER_UNIT = {"uv": 1.0, "\N{MICRO SIGN}v": 1.0, "mv": 1e3, "v": 1e6}


@dataclass(frozen=True)
class EdfSource:
    path: Path
    uv_per_unit: tuple[float, ...]

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        signals = edfio.read_edf(self.path, header_encoding="latin-1").signals
        rate_hz = signals[channels[0]].sampling_frequency
        span_s = start / rate_hz, stop / rate_hz
        return np.array(
            [signals[i].get_data_slice(*span_s) * self.uv_per_unit[i] for i in channels]
        )


def read_edf(path: Path) -> Recording:
    if read_bytes(path, 0, 8).strip() != b"0":
        raise IctusError(f"{path}: is not an EDF file. Convert it to EDF.")
    try:
        with warnings.catch_warnings(action="error"):
            edf = edfio.read_edf(path, header_encoding="latin-1")
        channels = tuple(Channel(s.label, s.sampling_frequency) for s in edf.signals)
        units = tuple(_UV_PER_UNIT[s.physical_dimension.lower()] for s in edf.signals)
    except (ValueError, KeyError, ArithmeticError, UserWarning) as error:
        raise IctusError(f"{path}: the EDF file is damaged ({error}). Export it again.") from error
    return Recording(path, channels, (Stretch(0.0, edf.duration),), EdfSource(path, units))
