"""What the device's ADC delivers, and the same from a recording."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.phrases import and_more
from ictus_trainer.base.schema import Counts, Part, whole
from ictus_trainer.recordings.channels.montage import (
    Terms,
    check_duplicates,
    montage_of,
    require_terms,
    shared_channels,
)
from ictus_trainer.recordings.channels.resampling import is_same_rate, length_at, read_at
from ictus_trainer.recordings.recording import (
    MAX_CHANNELS,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    Microvolts,
    Recording,
    Stretch,
)
from ictus_trainer.settings import InputOptions

PIECE_SAMPLES = 1 << 19
_NEEDS_ALL = "The model needs it. Use EEG that has it, or train with other --channels"


class Sampling(Part):
    channels: tuple[Annotated[str, Field(min_length=1, max_length=256)], ...] = Field(
        min_length=1, max_length=MAX_CHANNELS
    )
    rate_millihz: int = whole(1000 * MIN_RATE_HZ, 1000 * MAX_RATE_HZ)
    nanovolts_per_count: int = whole(1, 1_000_000)
    adc_bits: int = whole(4, 16)

    @classmethod
    def choose(cls, recordings: Sequence[Recording], options: InputOptions) -> Self:
        """Unless told otherwise: the channels that all share, at their most common rate."""
        if not recordings:
            raise IctusError("There is no recording to learn from. Name a file or a folder.")
        first = montage_of(recordings[0].channels)
        names = [first.name_of(name) for name in options.channels or ()] or shared_channels(
            recordings
        )
        if len(names) > MAX_CHANNELS or len({name.upper() for name in names}) < len(names):
            raise IctusError(
                f"{recordings[0].path}: a model takes up to {MAX_CHANNELS} channels, each once. "
                "Name such a set with --channels."
            )
        rates_hz = Counter(
            recording.channels[index].rate_hz
            for recording in recordings
            for name in names
            for index, _ in require_terms(recording, name)
        )
        rate_hz = options.rate or rates_hz.most_common(1)[0][0]
        if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            raise IctusError(
                f"{recordings[0].path}: {rate_hz:g} Hz is outside {MIN_RATE_HZ} to {MAX_RATE_HZ}. "
                "Give a model's rate with --rate."
            )
        return cls(
            channels=tuple(names),
            rate_millihz=round(1000 * rate_hz),
            nanovolts_per_count=round(1000 * options.uv_per_count),
            adc_bits=options.adc_bits,
        )

    @property
    def rate_hz(self) -> float:
        return self.rate_millihz / 1000

    @property
    def channel_list(self) -> str:
        """As the C header gives it. A comma within a name would pass for the end of it."""
        return ",".join(name.replace(",", ";") for name in self.channels)

    def check(self, recordings: Sequence[Recording]) -> None:
        """Refuses a recording that lacks a channel, and says which will be resampled."""
        resampled: dict[float, dict[Path, None]] = {}
        for recording in recordings:
            for name in self.channels:
                check_duplicates(recording, name)
                for index, _ in require_terms(recording, name, _NEEDS_ALL):
                    if not is_same_rate(own_hz := recording.channels[index].rate_hz, self.rate_hz):
                        resampled.setdefault(own_hz, {})[recording.path] = None
        for own_hz, paths in resampled.items():
            warn(f"{and_more(list(paths))}: resampled from {own_hz:g} to {self.rate_hz:g} Hz.")

    def counts(self, recording: Recording, stretch: Stretch) -> Iterator[Counts]:
        """The stretch as the device would receive it, in pieces."""
        return map(self.digitise, self.microvolts(recording, stretch))

    def microvolts(self, recording: Recording, stretch: Stretch) -> Iterator[Microvolts]:
        """The model's channels at the model's rate, in pieces."""
        derivations = [require_terms(recording, name) for name in self.channels]
        by_rate: dict[float, list[int]] = {}
        for index in dict.fromkeys(index for terms in derivations for index, _ in terms):
            by_rate.setdefault(recording.channels[index].rate_hz, []).append(index)
        order = [index for indices in by_rate.values() for index in indices]
        length = min(length_at(stretch, own_hz, self.rate_hz) for own_hz in by_rate)
        step = max(1, int(PIECE_SAMPLES / len(order) / max(1, max(by_rate) / self.rate_hz)))
        for start in range(0, length, step):
            wanted = range(start, min(start + step, length))
            parts = [read_at(recording, i, stretch, self.rate_hz, wanted) for i in by_rate.values()]
            piece = _derive(parts[0] if len(parts) == 1 else np.vstack(parts), order, derivations)
            is_finite = np.isfinite(piece).all(axis=1)
            if not is_finite.all():
                raise IctusError(
                    f"{recording.path}: channel {self.channels[is_finite.argmin()]} has a sample "
                    "that is not a finite number. Fill it in, or choose others with --channels."
                )
            yield piece

    def digitise(self, microvolts: Microvolts) -> Counts:
        step, half_range = 1 << (16 - self.adc_bits), 1 << (self.adc_bits - 1)
        codes = microvolts * (1000 / (self.nanovolts_per_count * step))
        np.clip(np.rint(codes, out=codes), -half_range, half_range - 1, out=codes)
        return codes.astype(np.int16) * step


def _derive(rows: Microvolts, order: list[int], derivations: list[Terms]) -> Microvolts:
    if derivations == [[(index, 1)] for index in order]:
        return rows
    row_of = dict(zip(order, rows, strict=True))
    return np.array([sum(sign * row_of[index] for index, sign in terms) for terms in derivations])
