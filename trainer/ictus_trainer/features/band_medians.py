"""The median magnitude of each band, which a lone spike cannot move."""

from collections.abc import Iterable, Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import model_validator

from ictus_trainer.base.schema import Counts, Features, Floats, Ints, require, whole
from ictus_trainer.features.footprint import Footprint, in_words
from ictus_trainer.features.log2 import log2_q8
from ictus_trainer.features.wavelet_bank import Samples, WaveletBank
from ictus_trainer.settings import Settings

LARGEST_MAGNITUDE = 32767
LOG_BITS = 12
"""Of log2 in Q8, for 16 octaves."""
MOST_COEFFICIENTS = 1024


class BandMedians(WaveletBank):
    """A feature is log2 of the sum of the two middle magnitudes, cut to its top `bits`."""

    kind: Literal["median_bank"] = "median_bank"
    bits: int = whole(2, LOG_BITS)

    finest_level: ClassVar[int] = 3
    """The C collects one magnitude from each band for each block of frames."""

    @classmethod
    def own_fields(cls, settings: Settings) -> dict[str, int]:
        return {"bits": settings.widths.feature_bits or 8}

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        require(self.decimator is None, "medians take no decimator")
        fits = self.coefficients[0] <= MOST_COEFFICIENTS
        require(fits, f"a band has over {MOST_COEFFICIENTS} coefficients in an epoch")
        return self

    @property
    def coefficients(self) -> list[int]:
        """In an epoch of each band."""
        return [self.epoch_frames >> level for level in self.levels]

    def floors(self, medians: Ints, counts: float, rate_hz: float) -> Floats:
        step, two_middles = 1 << (LOG_BITS - self.bits), np.full(len(self.levels), 8 * counts)
        return self._floors_q8(step * medians, two_middles, rate_hz) / step

    def footprint(self, channels: int) -> Footprint:
        kept = channels * sum(self.coefficients) + self.coefficients[0] + len(self.levels)
        medians = Footprint(code_bytes=600, kept_bytes=in_words(2 * kept), stack_bytes=16)
        return self._state_footprint(channels, summed_hops=1) + medians

    def extract(self, pieces: Iterable[Counts]) -> Iterator[Features]:
        earlier: list[Samples] = []
        for bands in self.magnitudes(pieces):
            if earlier:
                bands = [np.concatenate(pair, axis=1) for pair in zip(earlier, bands, strict=True)]
            count = max(0, bands[0].shape[1] - self.epoch_hops + 1)
            earlier = [band[:, count:] for band in bands]
            if count:
                middles = np.array([self._middles(band) for band in bands]).transpose(2, 1, 0)
                logs = np.minimum(log2_q8(middles + 1), 2**LOG_BITS - 1)
                yield (logs >> (LOG_BITS - self.bits)).astype(np.int16)

    def _middles(self, band: Samples) -> Ints:
        windows = sliding_window_view(band, self.epoch_hops, axis=1)
        epochs = np.sort(np.minimum(windows, LARGEST_MAGNITUDE).reshape(*windows.shape[:2], -1))
        count = epochs.shape[2]
        return np.asarray(epochs[:, :, (count - 1) // 2] + epochs[:, :, count // 2], np.int64)
