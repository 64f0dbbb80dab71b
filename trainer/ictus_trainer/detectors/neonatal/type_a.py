"""Stage I, Type A: discharges that are nearly sinusoidal, told by their spectrum."""

import numpy as np

from ictus_trainer.base.schema import Bools, Features, Floats, Ints
from ictus_trainer.detectors.neonatal.columns import Column
from ictus_trainer.detectors.neonatal.rhythm import TINY

BAND_HZ = 0.5, 30.0
DELTA_HZ = 0.5, 4.0
WIDEST_HZ = 0.6
MOST_UNSTABLE = 2.0
FIRST_PEAK_SHARE, BOTH_PEAKS_SHARE, PEAK_RATIO = 0.30, 0.45, 1.5
NODES = 5
_PADDING = 4
"""Puts the spectrum's points 0.05 Hz apart, fine enough to measure a width."""
_SKIRT_HZ = 0.4
"""The window's main lobe. A bump as near as this to a peak is part of it."""


def measure(segments: Floats, rate_hz: float) -> Floats:
    """The SPECTRAL columns, a row for each row of `segments`."""
    from scipy import fft

    length = segments.shape[1]
    window = np.hamming(length).astype(segments.dtype)
    spectra = fft.rfft(
        (segments - segments.mean(axis=1, keepdims=True)) * window, _PADDING * length
    )
    power, step_hz = spectra.real**2 + spectra.imag**2, rate_hz / (_PADDING * length)
    hz, total = step_hz * np.arange(power.shape[1]), power.sum(axis=1) + TINY
    peaks = np.zeros_like(power)
    inner = power[:, 1:-1]
    peaks[:, 1:-1] = inner * ((inner > power[:, :-2]) & (inner >= power[:, 2:]))
    first = peaks.argmax(axis=1)
    in_first = _above_half(power, first)
    peaks[in_first | (np.abs(hz - hz[first, None]) < _SKIRT_HZ)] = 0
    second = peaks.argmax(axis=1)
    in_second = _above_half(power, second)
    quarters = [np.abs(part).mean(axis=1) for part in np.array_split(segments, 4, axis=1)]
    rows = np.arange(len(power))
    return np.column_stack(
        [
            hz[first],
            hz[second],
            step_hz * in_first.sum(axis=1),
            step_hz * in_second.sum(axis=1),
            (power * in_first).sum(axis=1) / total,
            (power * (in_first | in_second)).sum(axis=1) / total,
            power[rows, first] / (power[rows, second] + TINY),
            np.max(quarters, axis=0) / (np.min(quarters, axis=0) + TINY),
            power[:, (hz >= DELTA_HZ[0]) & (hz <= DELTA_HZ[1])].sum(axis=1) / total,
        ]
    )


def _above_half(power: Floats, peak: Ints) -> Bools:
    """The unbroken run of points around each peak that have at least half its power."""
    places, peak = np.arange(power.shape[1], dtype=np.int32), peak[:, None]
    is_low = power < np.take_along_axis(power, peak, axis=1) / 2
    before = np.where(is_low & (places < peak), places, -1).max(axis=1, keepdims=True)
    after = np.where(is_low & (places > peak), places, len(places)).min(axis=1, keepdims=True)
    inside: Bools = (places > before) & (places < after)
    return inside


def passes_rules(features: Features) -> Bools:
    peaks_hz = features[..., [Column.FIRST_PEAK_HZ, Column.SECOND_PEAK_HZ]]
    widths_hz = features[..., [Column.FIRST_WIDTH_HZ, Column.SECOND_WIDTH_HZ]]
    are_narrow = (peaks_hz >= BAND_HZ[0]) & (peaks_hz <= BAND_HZ[1]) & (widths_hz < WIDEST_HZ)
    stand_out = (
        (features[..., Column.FIRST_PEAK_SHARE] > FIRST_PEAK_SHARE)
        | (features[..., Column.BOTH_PEAKS_SHARE] > BOTH_PEAKS_SHARE)
        | (features[..., Column.PEAK_RATIO] > PEAK_RATIO)
    )
    is_stable = features[..., Column.STABILITY_RATIO] < MOST_UNSTABLE
    passes: Bools = are_narrow.all(axis=-1) & is_stable & stand_out
    return passes


def network_inputs(rows: Features, block_range_uv: Floats) -> Floats:
    """Logarithms of the eight spectral features."""
    return np.log(rows[:, : Column.STABILITY_RATIO + 1].astype(np.float64) + 0.01)
