"""EDF files: the header through edfio, and the samples a few data records at a time."""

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
class Stored:
    """Where a signal lies in each data record, and how its integers become microvolts."""

    first: int
    count: int
    uv_per_step: float
    offset_uv: float


@dataclass(frozen=True)
class EdfSource:
    path: Path
    header_bytes: int
    record_samples: int
    signals: tuple[Stored, ...]

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        count, record_bytes = self.signals[channels[0]].count, 2 * self.record_samples
        first, records = start // count, -(-stop // count) - start // count
        content = read_bytes(
            self.path, self.header_bytes + first * record_bytes, records * record_bytes
        )
        digital = np.frombuffer(content, "<i2").reshape(records, self.record_samples)
        microvolts = np.empty((len(channels), records, count))
        for row, signal in zip(microvolts, (self.signals[i] for i in channels), strict=True):
            np.multiply(
                digital[:, signal.first : signal.first + count], signal.uv_per_step, out=row
            )
            row += signal.offset_uv
        return microvolts.reshape(len(channels), -1)[
            :, start - first * count : stop - first * count
        ]


def read_edf(path: Path) -> Recording:
    if read_bytes(path, 0, 8).strip() != b"0":
        raise IctusError(f"{path}: is not an EDF file. Convert it to EDF.")
    try:
        with warnings.catch_warnings(action="error"):
            edf = edfio.read_edf(path, header_encoding="latin-1")
        channels = tuple(Channel(s.label, s.sampling_frequency) for s in edf.signals)
        source = _source(path, edf)
    except (ValueError, KeyError, ArithmeticError, UserWarning) as error:
        raise IctusError(f"{path}: the EDF file is damaged ({error}). Export it again.") from error
    return Recording(path, channels, (Stretch(0.0, edf.duration),), source)


def _source(path: Path, edf: edfio.Edf) -> EdfSource:
    signals, first = [], 0
    for signal in edf._signals:  # with any annotation signal, which takes room in a record too
        if signal.label != "EDF Annotations":
            uv_per_unit = _UV_PER_UNIT[signal.physical_dimension.lower()]
            physical, digital = signal.physical_range, signal.digital_range
            step = uv_per_unit * (physical.max - physical.min) / (digital.max - digital.min)
            offset_uv = uv_per_unit * physical.max - step * digital.max
            signals.append(Stored(first, signal.samples_per_data_record, step, offset_uv))
        first += signal.samples_per_data_record
    return EdfSource(path.absolute(), edf.bytes_in_header_record, first, tuple(signals))
