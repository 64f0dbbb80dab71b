"""Channels of a recording at any rate, piece by piece."""

import functools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ictus_trainer.base.schema import Floats
from ictus_trainer.recordings.recording import Microvolts, Recording, Stretch

_HALF_WIDTH = 10
"""Of the anti-aliasing filter, in samples of the slower rate."""


def is_same_rate(own_hz: float, wanted_hz: float) -> bool:
    """To the millihertz that a model keeps."""
    return round(1000 * own_hz) == round(1000 * wanted_hz)


def length_at(stretch: Stretch, own_hz: float, wanted_hz: float) -> int:
    stored = len(stretch.samples(own_hz))
    return stored if is_same_rate(own_hz, wanted_hz) else int(stored * _ratio(own_hz, wanted_hz))


def read_at(
    recording: Recording, channels: Sequence[int], stretch: Stretch, rate_hz: float, wanted: range
) -> Microvolts:
    """The `wanted` samples from the start of the stretch, of channels that share one rate."""
    own_hz = recording.channels[channels[0]].rate_hz
    stored = stretch.samples(own_hz)
    if is_same_rate(own_hz, rate_hz):
        return recording.source.read(
            channels, stored.start + wanted.start, stored.start + wanted.stop
        )
    from scipy.signal import upfirdn

    up, down = _ratio(own_hz, rate_hz).as_integer_ratio()
    taps = _low_pass(up, down)
    # Output n centres on input n * down / up. Any cut gives the same samples, as the phase is kept.
    reach = len(taps) // 2
    first, last = (wanted.start * down - reach) // up, (wanted.stop * down + reach) // up
    held = range(max(first, 0), min(last + 1, len(stored)))
    samples = recording.source.read(channels, stored.start + held.start, stored.start + held.stop)
    padded = np.pad(samples, ((0, 0), (held.start - first, last + 1 - held.stop)), mode="edge")
    centre = wanted.start * down - first * up + reach
    delay = -centre % down
    output: Microvolts = upfirdn(np.append(np.zeros(delay), taps), padded, up, down)
    return output[:, (centre + delay) // down :][:, : len(wanted)]


def _ratio(own_hz: float, wanted_hz: float) -> Fraction:
    slower_hz, faster_hz = sorted([own_hz, wanted_hz])
    below_one = max(
        Fraction(slower_hz / faster_hz).limit_denominator(1 << 16), Fraction(1, 1 << 16)
    )
    return below_one if wanted_hz < own_hz else 1 / below_one


@functools.lru_cache(maxsize=8)
def _low_pass(up: int, down: int) -> Floats:
    from scipy.signal import firwin

    width = max(up, down)
    taps: Floats = firwin(2 * _HALF_WIDTH * width + 1, 1 / width, window=("kaiser", 5.0))
    # Each phase sums to exactly 1, or an electrode's offset would come out as a ripple.
    phases = np.arange(len(taps)) % up
    return taps / np.bincount(phases, taps)[phases]
