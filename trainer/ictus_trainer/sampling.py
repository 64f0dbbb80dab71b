"""What the device's ADC delivers, and the same from a recording."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from ictus_trainer.errors import IctusError
from ictus_trainer.recordings.recording import Microvolts, Recording, Stretch
from ictus_trainer.schema import Counts, Part, whole
from ictus_trainer.settings import Settings

MAX_CHANNELS = 1024
PIECE_SAMPLES = 1 << 19


class Sampling(Part):
    channels: tuple[Annotated[str, Field(min_length=1, max_length=256)], ...] = Field(
        min_length=1, max_length=MAX_CHANNELS
    )
    rate_millihz: int = whole(32_000, 65_536_000)
    nanovolts_per_count: int = whole(1, 1_000_000)
    adc_bits: int = whole(4, 16)

    @classmethod
    def choose(cls, recordings: Sequence[Recording], settings: Settings) -> Self:
        if not recordings:
            raise IctusError("There is no recording to learn from. Name a file or a folder.")
        first = recordings[0].channels
        if not first:
            raise IctusError(f"{recordings[0].path}: has no channel. Leave it out.")
        return cls(
            channels=settings.channels or tuple(channel.label for channel in first),
            rate_millihz=round(1000 * (settings.rate or first[0].rate_hz)),
            nanovolts_per_count=round(1000 * settings.uv_per_count),
            adc_bits=settings.adc_bits,
        )

    @property
    def rate_hz(self) -> float:
        return self.rate_millihz / 1000

    def counts(self, recording: Recording, stretch: Stretch) -> Iterator[Counts]:
        """The stretch as the device would receive it, in pieces."""
        labels = [channel.label.upper() for channel in recording.channels]
        for name in self.channels:
            if name.upper() not in labels:
                raise IctusError(
                    f"{recording.path}: no channel {name}. Choose others with --channels."
                )
        indices = [labels.index(name.upper()) for name in self.channels]
        for index in indices:
            if round(1000 * recording.channels[index].rate_hz) != self.rate_millihz:
                raise IctusError(
                    f"{recording.path}: is not sampled at {self.rate_hz:g} Hz. Resample it."
                )
        samples, step = stretch.samples(self.rate_hz), PIECE_SAMPLES // len(indices)
        for start in samples[::step]:
            microvolts = recording.source.read(indices, start, min(start + step, samples.stop))
            is_finite = np.isfinite(microvolts).all(axis=1)
            if not is_finite.all():
                raise IctusError(
                    f"{recording.path}: channel {self.channels[is_finite.argmin()]} has a sample "
                    "that is not a finite number. Fill it in, or choose others with --channels."
                )
            yield self.digitise(microvolts)

    def digitise(self, microvolts: Microvolts) -> Counts:
        step, half_range = 1 << (16 - self.adc_bits), 1 << (self.adc_bits - 1)
        codes = microvolts * (1000 / (self.nanovolts_per_count * step))
        np.clip(np.rint(codes, out=codes), -half_range, half_range - 1, out=codes)
        return codes.astype(np.int16) * step
