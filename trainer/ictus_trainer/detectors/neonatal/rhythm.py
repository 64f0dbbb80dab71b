"""How rhythmic a signal is, and with what period."""

import numpy as np

from ictus_trainer.base.schema import Floats

LONGEST_PERIOD_S = 2.5
"""A segment must hold it twice."""
LEAST_RHYTHM = 0.4
RIPPLE = 0.5
"""A peak of the autocorrelation counts if it reaches this share of the tallest."""
TINY = 1e-12


def rhythm(signals: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """The height of the autocorrelation's first peak and its lag in seconds, along the last axis.

    The height is freed of the estimate's taper, or a slow rhythm could never score as a fast one.
    Both are 0 where there is no peak.
    """
    from scipy import fft

    length, lags = signals.shape[-1], round(LONGEST_PERIOD_S * rate_hz) + 2
    size = fft.next_fast_len(length + lags, real=True)
    spectrum = fft.rfft(signals - signals.mean(axis=-1, keepdims=True), size)
    sums = fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., :lags]
    is_peak = (sums[..., :-1] > np.roll(sums, 1, axis=-1)[..., :-1]) & (np.diff(sums) <= 0)
    is_peak &= np.logical_or.accumulate(sums[..., :-1] < 0, axis=-1)
    peaks = np.maximum(sums[..., :-1], 0) * is_peak / (sums[..., :1] + TINY)
    lag = (peaks >= RIPPLE * peaks.max(axis=-1, keepdims=True)).argmax(axis=-1)
    height = np.take_along_axis(peaks, lag[..., None], axis=-1)[..., 0]
    return np.minimum(height / (1 - lag / length), 1), lag / rate_hz


def smoothed(signals: Floats, span_s: float, rate_hz: float) -> Floats:
    """A triangular mean that is `span_s` wide at half its height."""
    from scipy.ndimage import uniform_filter1d

    width = int(span_s * rate_hz) | 1
    result: Floats = uniform_filter1d(uniform_filter1d(signals, width), width)
    return result
