"""Stage I, Type C: trains of spikes or sharp waves, told by a continuous wavelet transform."""

import functools

import numpy as np

from ictus_trainer.base.schema import Bools, Features, Floats
from ictus_trainer.detectors.neonatal.columns import SCALES, SPIKY, Column
from ictus_trainer.detectors.neonatal.rhythm import LEAST_RHYTHM, TINY, rhythm, smoothed

PAPER_RATE_HZ = 185
PAPER_SCALES = (4, 8, 16, 32, 40)
"""In samples at the paper's rate. db4 centres them on 33, 17, 8.3, 4.1 and 3.3 Hz."""
SMOOTHING_S = (0.1, 0.1, 0.12, 0.16, 0.2)
"""Enough to join the lobes of each scale's wavelet, and the phases of one discharge."""
SAME_INTERVAL = 0.15
"""Two intervals match if they differ by at most this share."""
LEAST_RHYTHMIC_POWER, LEAST_RHYTHMIC_DURATION = 0.2, 0.3
NODES = 4
_SPIKE_S = 0.1
"""Half the width of a discharge."""


@functools.lru_cache(maxsize=8)
def wavelets(rate_hz: float) -> tuple[Floats, ...]:
    """db4 at each scale, as taps of unit absolute sum whose energy centres on the middle one."""
    import pywt

    _, psi, position = pywt.Wavelet("db4").wavefun(level=10)
    centre, integral = np.average(position, weights=psi**2), np.cumsum(psi)
    banks = []
    for scale in np.array(PAPER_SCALES) * rate_hz / PAPER_RATE_HZ:
        reach = np.ceil(scale * max(centre, position[-1] - centre))
        # A tap is the wavelet's integral over one sample, so even the finest scale sums to zero.
        edges = centre + (np.arange(-reach, reach + 2) - 0.5) / scale
        taps = np.diff(np.interp(edges, position, integral))
        banks.append(taps / np.abs(taps).sum())
    return tuple(banks)


def transform(segments: Floats, rate_hz: float) -> Floats:
    """Shaped (segments, scales, samples). Each segment is mirrored at its ends."""
    from scipy import fft

    banks, length = wavelets(rate_hz), segments.shape[1]
    reach = len(banks[-1]) // 2
    size = fft.next_fast_len(length + 2 * reach, real=True)
    taps = np.array([np.pad(each[::-1], reach - len(each) // 2) for each in banks], segments.dtype)
    spectra = fft.rfft(np.pad(segments, ((0, 0), (reach, reach)), mode="reflect"), size)
    whole: Floats = fft.irfft(spectra[:, None] * fft.rfft(taps, size), size)
    return whole[..., 2 * reach : 2 * reach + length]


def measure(segments: Floats, rate_hz: float) -> Floats:
    """The SPIKY columns. Only the range is measured unless two scales share a rhythm."""
    moduli = np.abs(transform(segments, rate_hz))
    envelopes = np.stack(
        [smoothed(moduli[:, at], span_s, rate_hz) for at, span_s in enumerate(SMOOTHING_S)], axis=1
    )
    chosen, intervals_s = _shared_rhythm(*rhythm(envelopes, rate_hz))
    rows = np.zeros((len(segments), SPIKY.stop - SPIKY.start))
    for at in np.flatnonzero(chosen.sum(axis=1) > 1):
        rows[at, :-1] = _train(segments[at], envelopes[at], chosen[at], intervals_s[at], rate_hz)
    rows[:, -1] = np.subtract(*np.percentile(segments, [75, 25], axis=1))
    return rows


def _shared_rhythm(heights: Floats, periods_s: Floats) -> tuple[Bools, Floats]:
    """For each segment, the strongest set of rhythmic scales with one period, and that period."""
    is_rhythmic = heights >= LEAST_RHYTHM
    own_s, other_s = periods_s[:, :, None], periods_s[:, None]
    agree = np.abs(own_s - other_s) <= SAME_INTERVAL * own_s
    agree &= is_rhythmic[:, :, None] & is_rhythmic[:, None]
    best = (agree * (1 + heights[:, None])).sum(axis=2).argmax(axis=1)
    chosen = agree[np.arange(len(agree)), best]
    return chosen, (periods_s * chosen).sum(axis=1) / np.maximum(chosen.sum(axis=1), 1)


def _train(
    segment: Floats, envelopes: Floats, chosen: Bools, interval_s: float, rate_hz: float
) -> list[float]:
    """Finds the discharges, and measures their rhythm, their scales and their height."""
    from scipy.signal import find_peaks

    joint = (envelopes[chosen] / (envelopes[chosen].mean(axis=1, keepdims=True) + TINY)).mean(0)
    places, _ = find_peaks(joint, height=1, distance=max(1, 0.6 * interval_s * rate_hz))
    if len(places) < 2:
        return [0.0] * (SPIKY.stop - SPIKY.start - 1)
    half_s = min(_SPIKE_S, interval_s / 2)
    reach = np.arange(-round(half_s * rate_hz), round(half_s * rate_hz) + 1)
    heights_uv = np.abs(segment.take(places[:, None] + reach, mode="clip")).mean(axis=1)
    pulses = np.zeros(len(segment))
    pulses[places] = heights_uv
    power, _ = rhythm(smoothed(pulses, half_s, rate_hz), rate_hz)
    gaps_s = np.diff(places) / rate_hz
    regular_s = gaps_s[np.abs(gaps_s - interval_s) <= SAME_INTERVAL * interval_s]
    duration = (regular_s if len(regular_s) else gaps_s).sum() * rate_hz / len(segment)
    return [interval_s, float(power), duration, *envelopes[:, places].mean(1), heights_uv.mean()]


def passes_rules(features: Features) -> Bools:
    passes: Bools = (
        (features[..., Column.SPIKE_INTERVAL_S] > 0)
        & (features[..., Column.RHYTHMIC_POWER] >= LEAST_RHYTHMIC_POWER)
        & (features[..., Column.RHYTHMIC_DURATION] >= LEAST_RHYTHMIC_DURATION)
    )
    return passes


def network_inputs(rows: Features, block_range_uv: Floats) -> Floats:
    """The three groups: rhythmicity, and logarithms of scale content and relative amplitude."""
    rhythmicity = rows[:, [Column.RHYTHMIC_POWER, Column.RHYTHMIC_DURATION]]
    amplitudes = rows[:, [Column.SPIKE_UV, Column.RANGE_UV]] / (block_range_uv[:, None] + 0.01)
    return np.hstack([rhythmicity, np.log(np.hstack([rows[:, SCALES], amplitudes]) + 0.01)])
