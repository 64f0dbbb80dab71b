"""Signal quality: tells a flat, railed or disconnected channel, by its probes or by its bands."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from ictus_trainer.base.schema import Bools, Features, Int16s, Ints, Medians, Part, Uint16s, whole
from ictus_trainer.features.footprint import Footprint, in_words
from ictus_trainer.features.probes import NOISE, RAILED, SWING, Quality


class Limits(Part):
    """A guard's fields: `settle`, and tables with a row for each channel."""

    def fits(self, channels: int) -> bool:
        return all(len(table) == channels for name, table in self if name != "settle")

    def with_channels(self, indices: Sequence[int]) -> Self:
        return type(self)(**{n: v if n == "settle" else v[list(indices)] for n, v in self})


class HoldOff:
    """A fault counts for `settle` decisions from the last that saw it."""

    def __init__(self, settle: int) -> None:
        self._settle, self._left = settle, np.zeros(1, np.int64)

    def faults(self, seen: Bools) -> Bools:
        """For each of the next decisions, and each channel."""
        at = np.arange(len(seen))[:, None]
        ends = np.maximum(np.maximum.accumulate(seen * (at + self._settle)), self._left)
        self._left = ends[-1] - len(seen) if len(seen) else self._left
        return np.asarray(ends > at)


class Guard(Limits):
    settle: int = whole(1, 255)
    """The fault hold-off, in decisions: until a fault has left the filters and the epoch."""
    flat_limits: Uint16s
    noise_limits: Uint16s
    typical: Medians
    """Each channel's median features between seizures, which are imputed while it is faulty."""

    def impute(
        self, features: Features, quality: Quality, hold_off: HoldOff
    ) -> tuple[Features, Bools]:
        """Gives the features, with typical ones for the faulty channels, and those channels."""
        is_flat, is_railed = quality[..., SWING] <= self.flat_limits, quality[..., RAILED] > 0
        faults = hold_off.faults(is_flat | is_railed | (quality[..., NOISE] > self.noise_limits))
        if faults.any():
            features = np.where(faults[:, :, None], self.typical.astype(features.dtype), features)
        return features, faults

    @staticmethod
    def footprint(channels: int, features: int) -> Footprint:
        kept_bytes = in_words(7 * channels)
        return Footprint(channels * (4 + 2 * features), code_bytes=520, kept_bytes=kept_bytes)


class BandGuard(Limits):
    flat_limits: Int16s
    """On each channel's middle band, which stands well clear of an ADC's noise."""
    loud_limits: Int16s
    """On its finest, where a step shows first. They rise with the baseline, but do not fall."""
    settle: int = whole(1, 255)
    """The fault hold-off, in decisions: until a fault has left the filters."""

    def sees(self, features: Features, risen: Ints | int = 0) -> Bools:
        is_flat = features[..., features.shape[-1] // 2] < self.flat_limits
        return np.asarray(is_flat | (features[..., 0] > self.loud_limits + risen))
