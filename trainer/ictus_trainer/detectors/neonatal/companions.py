"""The ECG, EMG and respiration that were recorded beside the EEG, and how the EEG follows them."""

import re
from dataclasses import dataclass

import numpy as np

from ictus_trainer.base.schema import Floats
from ictus_trainer.detectors.neonatal.columns import Column
from ictus_trainer.detectors.neonatal.rhythm import LEAST_RHYTHM, TINY, rhythm, smoothed
from ictus_trainer.recordings.channels.resampling import length_at, read_at
from ictus_trainer.recordings.recording import Recording, Stretch

LAG_S = 0.15
"""Either way, so 0.3 s in all."""
LEAST_RATE_HZ = 5
"""A slower channel is a monitor's trend, such as breaths a minute."""
_BURST_S = 0.1
_DENOISED_LEVELS = 3


@dataclass(frozen=True)
class Companion:
    name: str
    labels: str
    """A pattern that its label holds, in capitals."""
    comes_in_bursts: bool
    """If so, its period is that of its envelope."""
    correlation: Column
    period: Column

    def find(self, recording: Recording) -> int | None:
        """The first valid channel of this kind. Its unit does not matter."""
        for index, channel in enumerate(recording.channels):
            is_waveform = channel.rate_hz >= LEAST_RATE_HZ and not channel.flaw
            if is_waveform and re.search(self.labels, channel.label.upper()):
                return index
        return None


COMPANIONS = (
    Companion("ECG", r"ECG|EKG", True, Column.ECG_CORRELATION, Column.ECG_PERIOD_S),
    Companion("EMG", r"EMG|\bCHIN", True, Column.EMG_CORRELATION, Column.EMG_PERIOD_S),
    Companion(
        "respiration",
        r"RESP|THORAX|CHEST|ABDOMEN|FLOW",
        False,
        Column.RESPIRATION_CORRELATION,
        Column.RESPIRATION_PERIOD_S,
    ),
)


def read(recording: Recording, stretch: Stretch, index: int, rate_hz: float, at: range) -> Floats:
    """One channel at the model's rate. What it lacks, or holds as no number, reads as zero."""
    length = length_at(stretch, recording.channels[index].rate_hz, rate_hz)
    samples = np.zeros(len(at))
    if held := range(at.start, min(at.stop, length)):
        samples[: len(held)] = read_at(recording, [index], stretch, rate_hz, held)[0]
    return np.nan_to_num(samples, posinf=0, neginf=0)


def denoised(segments: Floats) -> Floats:
    """Soft thresholding of the finest wavelet levels at Donoho's universal threshold."""
    import pywt

    length = segments.shape[-1]
    approximation, *details = pywt.wavedec(segments, "db4", level=_DENOISED_LEVELS)
    sigma = np.median(np.abs(details[-1]), axis=-1, keepdims=True) / 0.6745
    limit = sigma * np.sqrt(2 * np.log(length))
    shrunk = [each - np.clip(each, -limit, limit) for each in details]
    clean: Floats = pywt.waverec([approximation, *shrunk], "db4")[..., :length]
    return clean


def unit_length(segments: Floats) -> Floats:
    """So that a dot product is a correlation. A flat segment stays zero."""
    centred = segments - segments.mean(axis=-1, keepdims=True)
    scaled: Floats = centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + TINY)
    return scaled


def correlation(eeg: Floats, companion: Floats, rate_hz: float) -> Floats:
    """The largest near zero lag, of either sign, for EEG shaped (segments, channels, samples)."""
    reach = round(LAG_S * rate_hz)
    padded = np.pad(companion, ((0, 0), (reach, reach)))
    shifted = np.lib.stride_tricks.sliding_window_view(padded, eeg.shape[-1], axis=1)
    largest: Floats = np.abs(np.einsum("sct,slt->scl", eeg, shifted)).max(axis=-1)
    return largest


def period_s(companion: Companion, wave: Floats, activity: Floats, rate_hz: float) -> Floats:
    """0 where it has no rhythm. `activity` is the size of its steps from sample to sample."""
    shown = smoothed(activity, _BURST_S, rate_hz) if companion.comes_in_bursts else wave
    heights, periods_s = rhythm(unit_length(shown), rate_hz)
    return np.where(heights >= LEAST_RHYTHM, periods_s, 0)
