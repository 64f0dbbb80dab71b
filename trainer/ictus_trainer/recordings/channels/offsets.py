"""DC-coupled amplifiers record offsets of many millivolts, which would clip at a model's scale."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ictus_trainer.recordings.recording import Microvolts, Recording, Source

NOT_ON_THE_DEVICE = (
    "Offsets were removed as the files were read (--offset remove), which the generated C does not "
    "do. These figures hold only for a device whose amplifiers remove them. If its converter "
    "delivers them, describe it with --adc instead."
)


@dataclass(frozen=True)
class OffsetFreeSource:
    source: Source
    offsets_uv: Microvolts

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        return self.source.read(channels, start, stop) - self.offsets_uv[list(channels)]


def without_offsets(recording: Recording) -> Recording:
    """Subtracts the median of each channel's first second."""
    offsets_uv = np.zeros((len(recording.channels), 1))
    for index, channel in enumerate(recording.channels):
        if stop := min(round(channel.rate_hz), recording.stored_samples(channel.rate_hz)):
            offsets_uv[index] = np.median(recording.source.read([index], 0, stop))
    return replace(recording, source=OffsetFreeSource(recording.source, offsets_uv))


def with_reading_caveat(caveat: str, recordings: Iterable[Recording]) -> str | None:
    is_levelled = any(isinstance(recording.source, OffsetFreeSource) for recording in recordings)
    return f"{caveat} {NOT_ON_THE_DEVICE * is_levelled}".strip() or None
