"""Raw frames as a device dumps them: interleaved little-endian int16, or a converter's words."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.files import read_exactly
from ictus_trainer.recordings.converter import Converter, read_converter
from ictus_trainer.recordings.formats.arrays import (
    column_names,
    gapless,
    scaled_channel,
    usable_rate_hz,
)
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Channel, Microvolts, Recording


@dataclass(frozen=True)
class DumpSource:
    path: Path
    width: int
    converter: Converter

    @property
    def dtype(self) -> np.dtype[np.integer]:
        return np.dtype(self.converter.word_type).newbyteorder("<")

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        frame_bytes, converter = self.dtype.itemsize * self.width, self.converter
        content = read_exactly(self.path, frame_bytes * start, frame_bytes * (stop - start))
        words = np.frombuffer(content, self.dtype).reshape(-1, self.width).T[list(channels)]
        if words.size and (words.min() < converter.rails[0] or words.max() > converter.rails[1]):
            raise IctusError(
                f"{self.path}: has words that do not fit {converter.bits} bits. Dump them "
                f"right-justified as little-endian {converter.word_type}, or check --adc."
            )
        return (words.astype(np.float64) - converter.zero) * converter.nanovolts_per_count / 1000


def read_dump(path: Path, reading: Reading) -> Recording:
    if reading.columns:
        rate_hz = usable_rate_hz(path, None, reading)
        scaled = [scaled_channel(n, rate_hz, "", reading) for n in column_names(path, reading)]
        channels = [channel for channel, _ in scaled]
        converter = Converter(16, True, 1000 * scaled[0][1])
    elif reading.adc:
        converter = read_converter(reading.adc, reading.inputs)
        is_settled = len(converter.rates_hz) == 1 and not reading.file_rate
        rate_hz = usable_rate_hz(path, converter.rates_hz[0] if is_settled else None, reading)
        channels = [Channel(name, rate_hz) for name in converter.inputs]
    else:
        raise IctusError(
            f"{path}: is no EDF, BDF, table or numpy file. If it holds raw int16 frames, "
            "give --columns, --rate and --unit; if a converter's words, give --adc."
        )
    source = DumpSource(path.absolute(), len(channels), converter)
    frames, rest_bytes = divmod(path.stat().st_size, source.dtype.itemsize * len(channels))
    if rest_bytes:
        given = "--columns" if reading.columns else "the ADC's inputs"
        warn(f"{path}: ends in part of a frame, which was left out. Check {given}.")
    return gapless(path, channels, frames, source)
