"""Filters the EEG, cuts it into 5 s segments that overlap by half, and measures each."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.options import flag
from ictus_trainer.base.schema import Counts, Features, Floats, require, whole
from ictus_trainer.detectors.neonatal import companions, type_a, type_c
from ictus_trainer.detectors.neonatal.columns import HOP_S, SEGMENT_HOPS, SPECTRAL, SPIKY, Column
from ictus_trainer.detectors.neonatal.companions import COMPANIONS, Companion
from ictus_trainer.features.front_end import FrontEnd, whole_hops
from ictus_trainer.recordings.recording import MAX_RATE_HZ, Recording, Stretch
from ictus_trainer.settings import Settings

FIXED = {"epoch_s": SEGMENT_HOPS * HOP_S, "hop_s": HOP_S, "threshold": 0.0}
LEAST_RATE_HZ = 100
WORKING_RATE_HZ = 125
"""Faster input is thinned by a whole factor, to no less than this."""
HIGH_PASS_HZ = 0.5
STOP_HZ = 48.0
"""From here up, mains of either frequency is 40 dB down. The finest scale, 33 Hz, is passed."""
FLAT_UV = 0.5
"""A segment whose interquartile range is smaller holds rounding and ringing, and no EEG."""
_SEGMENTS_AT_ONCE = 256

Readers = Mapping[Companion, Callable[[range], Floats]]


class Segmenter(FrontEnd):
    """Its filters are causal, and a segment's features depend on no later sample."""

    kind: Literal["neonatal_segments"] = "neonatal_segments"
    hop_frames: int = whole(1, 3 * MAX_RATE_HZ)
    epoch_hops: int = whole(SEGMENT_HOPS, SEGMENT_HOPS)
    rate_millihz: int = whole(1000 * LEAST_RATE_HZ, 1000 * MAX_RATE_HZ)
    nanovolts_per_count: int = whole(1, 1_000_000)

    @classmethod
    def design(cls, settings: Settings, rate_hz: float) -> Self:
        for name, value in FIXED.items():
            if settings.flat[name] not in (None, value):
                raise IctusError(
                    f"The neonatal detector's rules are made for {flag(name)} {value:g}. Leave it "
                    "so; --max-false-alarms makes it stricter or bolder."
                )
        if rate_hz < LEAST_RATE_HZ:
            raise IctusError(
                f"The neonatal detector needs at least {LEAST_RATE_HZ} Hz for its finest wavelet "
                f"scale, and {rate_hz:g} Hz is less. Resample with --rate 128."
            )
        return cls(
            hop_frames=_hop_frames(rate_hz),
            epoch_hops=SEGMENT_HOPS,
            rate_millihz=round(1000 * rate_hz),
            nanovolts_per_count=round(1000 * settings.input.uv_per_count),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.hop_frames == _hop_frames(self.rate_hz), f"a hop must last {HOP_S} s")
        return self

    @property
    def rate_hz(self) -> float:
        return self.rate_millihz / 1000

    def feature_names(self, rate_hz: float) -> list[str]:
        return [column.name.lower() for column in Column]

    def extract(self, pieces: Iterable[Counts]) -> Iterator[Features]:
        return self._extract(pieces, {})

    def extract_from(
        self, pieces: Iterable[Counts], recording: Recording, stretch: Stretch
    ) -> Iterator[Features]:
        readers = {
            each: partial(companions.read, recording, stretch, index, self.rate_hz)
            for each in COMPANIONS
            if (index := each.find(recording)) is not None
        }
        return self._extract(pieces, readers)

    def _extract(self, pieces: Iterable[Counts], readers: Readers) -> Iterator[Features]:
        step, last_hop = _step(self.rate_hz), None
        hop = self.hop_frames // step
        for rows in self._conditioned(pieces, readers):
            rows = rows if last_hop is None else np.hstack([last_hop, rows])
            last_hop = rows[:, -hop:]
            hops = rows.reshape(len(rows), -1, hop).swapaxes(0, 1)
            at_once = max(1, _SEGMENTS_AT_ONCE // len(rows))
            for start in range(0, len(hops) - 1, at_once):
                some = hops[start : start + at_once + 1]
                segments = np.concatenate([some[:-1], some[1:]], axis=2)
                yield _measure(segments, list(readers), self.rate_hz / step)

    def _conditioned(self, pieces: Iterable[Counts], readers: Readers) -> Iterator[Floats]:
        """At the working rate: the EEG, each companion filtered alike, and each one's activity."""
        from scipy import signal

        high_pass = signal.butter(2, HIGH_PASS_HZ, "highpass", fs=self.rate_hz, output="sos")
        low_pass = signal.cheby2(8, 40, STOP_HZ, fs=self.rate_hz, output="sos")
        sections, step, done = np.vstack([high_pass, low_pass]), _step(self.rate_hz), 0
        for piece in whole_hops(pieces, self.hop_frames):
            frames = range(done, done + piece.shape[1])
            others = [read(frames) for read in readers.values()]
            rows = np.vstack([piece * (self.nanovolts_per_count / 1000), *others])
            if not done:
                # Counted from its first sample, an offset does not ring through the filters.
                first, state = rows[:, :1].copy(), np.zeros((len(sections), len(rows), 2))
                previous = first[len(piece) :]
            steps = np.abs(np.diff(rows[len(piece) :], prepend=previous))
            activity = steps.reshape(len(others), len(frames) // step, step).mean(axis=2)
            filtered, state = signal.sosfilt(sections, rows - first, zi=state)
            previous, done = rows[len(piece) :, -1:], frames.stop
            yield np.vstack([filtered[:, ::step], activity])


def _step(rate_hz: float) -> int:
    return max(1, int(rate_hz // WORKING_RATE_HZ))


def _hop_frames(rate_hz: float) -> int:
    return _step(rate_hz) * round(HOP_S * rate_hz / _step(rate_hz))


def _measure(segments: Floats, present: list[Companion], rate_hz: float) -> Features:
    """From rows as `_conditioned` orders them, shaped (segments, rows, samples)."""
    channels = segments.shape[1] - 2 * len(present)
    eeg, waves, activities = np.split(segments, [channels, channels + len(present)], axis=1)
    features = np.zeros((len(segments), channels, len(Column)), np.float32)
    rows: Features = eeg.reshape(-1, eeg.shape[2]).astype(np.float32)  # halves the transforms' time
    columns = features.reshape(-1, len(Column))
    columns[:, SPECTRAL] = type_a.measure(rows, rate_hz)
    columns[:, SPIKY] = type_c.measure(rows, rate_hz)
    if present:
        eeg, waves = (companions.unit_length(companions.denoised(each)) for each in (eeg, waves))
    for at, each in enumerate(present):
        features[..., each.correlation] = companions.correlation(eeg, waves[:, at], rate_hz)
        periods_s = companions.period_s(each, waves[:, at], activities[:, at], rate_hz)
        features[..., each.period] = periods_s[:, None]
    features[features[..., Column.RANGE_UV] < FLAT_UV] = 0
    return features
