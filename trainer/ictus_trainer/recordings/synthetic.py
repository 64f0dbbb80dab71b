"""A synthetic patient, for demonstrations, tests and benchmarks. It shows nothing about real EEG.

The background has 1/f noise, alpha, blinks and muscle when awake, and slow waves and spindles
when asleep. Seizures start over the left temporal lobe, slow down, grow and spread.
"""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ictus_trainer.base.files import write_files
from ictus_trainer.base.schema import Floats
from ictus_trainer.recordings.channels.montage import DOUBLE_BANANA
from ictus_trainer.recordings.formats.arrays import from_array
from ictus_trainer.recordings.formats.szcore import events_name, format_events
from ictus_trainer.recordings.recording import Recording

RATE_HZ = 256
CHANNELS = DOUBLE_BANANA


def _field(strong: str, elsewhere: float) -> Floats:
    """How much of a source each channel sees: all of it beside the `strong` electrodes."""
    near = [bool(set(name.split("-")) & set(strong.split())) for name in CHANNELS]
    return np.where(near, 1.0, elsewhere)[:, None]


@dataclass
class _Scalp:
    rng: np.random.Generator
    microvolts: Floats

    def bursts(self, mean_gap_s: float, shortest_s: float, longest_s: float) -> Iterator[slice]:
        length = self.microvolts.shape[1]
        for start in self.rng.integers(
            length, size=self.rng.poisson(length / RATE_HZ / mean_gap_s)
        ):
            yield slice(start, start + int(self.rng.uniform(shortest_s, longest_s) * RATE_HZ))

    def add_rhythm(self, when: slice, field: Floats, peak_uv: float, hz: float) -> None:
        target = self.microvolts[:, when]
        wave = np.cos(2 * np.pi * hz * np.arange(target.shape[1]) / RATE_HZ)
        target += field * peak_uv * self.rng.lognormal(0, 0.3) * np.hanning(len(wave)) * wave

    def add_waking(self) -> None:
        for when in self.bursts(5, 1, 6):
            self.add_rhythm(when, _field("O1 O2 PZ", 0.2), 30, self.rng.normal(10, 0.4))
        for when in self.bursts(6, 0.25, 0.45):
            self.add_rhythm(when, _field("FP1 FP2", 0.05), 180, 0)
        for when in self.bursts(90, 1, 10):
            field = _field(str(self.rng.choice(["T7 F7", "T8 F8", "T7 T8 F7 F8"])), 0.15)
            target = self.microvolts[:, when]
            muscle = np.diff(self.rng.standard_normal(target.shape), prepend=0)
            target += field * self.rng.uniform(20, 90) * np.hanning(target.shape[1]) * muscle
        for when in self.bursts(400, 1, 5):
            self.add_rhythm(when, self.rng.normal(0, 0.6, (len(CHANNELS), 1)), 200, 1.2)

    def add_sleep(self) -> None:
        for when in self.bursts(4, 2, 8):
            self.add_rhythm(when, _field("FZ F3 F4", 0.6), 60, self.rng.uniform(0.7, 2))
        for when in self.bursts(12, 0.6, 2):
            self.add_rhythm(when, _field("C3 C4 CZ", 0.25), 35, self.rng.normal(13, 0.5))

    def add_seizure(self, onset_s: float, end_s: float) -> None:
        target = self.microvolts[:, round(onset_s * RATE_HZ) : round(end_s * RATE_HZ)]
        t_s = np.arange(target.shape[1]) / RATE_HZ
        progress = t_s / t_s[-1]
        phase = 2 * np.pi * np.cumsum(self.rng.normal(7, 0.5) - 4 * progress) / RATE_HZ
        wave = np.sin(phase) + 0.4 * np.sin(2 * phase + 1) + 0.2 * np.sin(3 * phase)
        envelope_uv = self.rng.uniform(50, 80) * np.minimum(0.3 + t_s / 4, 1) * (1 + progress)
        target += (_field("T7", 0.05) + _field("F7 P7 C3", 0.3) * progress / 2) * envelope_uv * wave


def synthesise(
    duration_s: int, seizures: Sequence[tuple[float, float]], seed: int, asleep: float = 0.3
) -> Recording:
    """18 bipolar channels at 256 Hz. The patient sleeps for the last `asleep` part of it."""
    rng = np.random.default_rng(seed)
    length = duration_s * RATE_HZ
    slope = np.maximum(np.fft.rfftfreq(length, 1 / RATE_HZ), 0.5) ** -0.65
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((len(CHANNELS), length))) * slope, length)
    minutes = np.arange(duration_s // 60 + 2)
    level = np.interp(
        np.arange(length) / RATE_HZ / 60, minutes, rng.lognormal(0, 0.15, len(minutes))
    )
    microvolts = 18 * level * noise / noise.std()

    bedtime = round(length * (1 - asleep))
    _Scalp(rng, microvolts[:, :bedtime]).add_waking()
    _Scalp(rng, microvolts[:, bedtime:]).add_sleep()
    for onset_s, end_s in seizures:
        _Scalp(rng, microvolts).add_seizure(onset_s, end_s)
    return from_array(microvolts, RATE_HZ, CHANNELS, seizures, f"synthetic_{seed}")


def write_edf(recording: Recording, path: Path) -> None:
    """Writes a gapless recording of one rate as EDF, with its events file beside it."""
    import edfio

    rate_hz, peak_uv = recording.channels[0].rate_hz, 3200
    length = len(recording.stretches[0].samples(rate_hz))
    signals = [
        edfio.EdfSignal(
            np.clip(recording.source.read([index], 0, length)[0], -peak_uv, peak_uv),
            rate_hz,
            label=channel.label,
            physical_dimension="uV",
            physical_range=(-peak_uv, peak_uv),
        )
        for index, channel in enumerate(recording.channels)
    ]
    edfio.Edf(signals).write(content := io.BytesIO())
    events = [(s.onset_s, s.end_s - s.onset_s) for s in recording.seizures or ()]
    write_files(
        {
            path: content.getvalue(),
            path.with_name(events_name(path)): format_events(events, recording.duration_s),
        }
    )
