"""Synthetic hourly recordings whose channels grow more alike before each seizure.

Each channel mixes a noise of its own with one that all share. Both have one spectrum, and the
squares of their weights sum to 1, so the mix moves the correlations and no channel's power.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ictus_trainer.base.schema import Floats
from ictus_trainer.recordings.recording import Channel, Microvolts, Recording, Seizure, Stretch

CHANNELS = ("F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2")
FILE_S, GAP_S, SEIZURE_S, PLANTED_S = 3600, 10, 60, 1800
SIGMA_UV, CORNER_HZ = 30, 8
USUAL_CORRELATION, CORRELATION_DRIFT, GAIN_DRIFT = 0.3, 0.03, 0.1
"""A drift is a standard deviation, over periods from 20 min to a day."""


@dataclass(frozen=True)
class SyntheticPatient:
    seed: int
    onsets_s: tuple[float, ...]
    """From the start of the first file. A seizure must lie within one file."""
    planted: float
    """What the correlation between any two channels rises by before a seizure."""
    channels: int = 6
    rate_hz: float = 256

    def recordings(self, files: int) -> list[Recording]:
        blank = Recording(
            Path(),
            tuple(Channel(label, self.rate_hz) for label in CHANNELS[: self.channels]),
            (Stretch(0, FILE_S),),
            _Hour(self, 0),
            patient=f"synthetic_{self.seed}",
        )
        return [
            replace(
                blank,
                path=Path(f"{blank.patient}_{start_s // FILE_S:03}"),
                source=_Hour(self, start_s),
                seizures=tuple(self.seizures_from(start_s)),
                clock_s=start_s,
            )
            for start_s in range(0, files * (FILE_S + GAP_S), FILE_S + GAP_S)
        ]

    def seizures_from(self, start_s: int) -> list[Seizure]:
        onsets_s = (onset_s - start_s for onset_s in self.onsets_s)
        return [Seizure(each, each + SEIZURE_S) for each in onsets_s if 0 <= each < FILE_S]


@dataclass(frozen=True)
class _Hour:
    """Made when it is read, so that days of it take no memory."""

    patient: SyntheticPatient
    start_s: int

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        return _samples(self.patient, self.start_s)[list(channels), start:stop]


@lru_cache(maxsize=2)
def _samples(patient: SyntheticPatient, start_s: int) -> Microvolts:
    from scipy.signal import lfilter

    times_s = np.arange(round(FILE_S * patient.rate_hz)) / patient.rate_hz
    seconds_s, second_of = start_s + np.arange(float(FILE_S)), times_s.astype(int)
    drifts = _drifts(patient.seed, 1 + patient.channels, seconds_s)
    shared = USUAL_CORRELATION + CORRELATION_DRIFT * drifts[0]
    for onset_s in patient.onsets_s:
        shared += patient.planted * ((seconds_s >= onset_s - PLANTED_S) & (seconds_s < onset_s))

    pole = np.exp(-2 * np.pi * CORNER_HZ / patient.rate_hz)
    rng = np.random.default_rng([patient.seed, start_s])
    white = rng.standard_normal((1 + patient.channels, len(times_s)))
    noises = lfilter([np.sqrt(1 - pole**2)], [1, -pole], white)
    mixed = np.sqrt(shared)[second_of] * noises[0] + np.sqrt(1 - shared)[second_of] * noises[1:]
    microvolts: Microvolts = SIGMA_UV * np.exp(GAIN_DRIFT * drifts[1:])[:, second_of] * mixed
    for seizure in patient.seizures_from(start_s):
        during = (times_s >= seizure.onset_s) & (times_s < seizure.end_s)
        microvolts[:, during] += 5 * SIGMA_UV * np.sin(2 * np.pi * 4 * times_s[during])
    return microvolts


def _drifts(seed: int, count: int, times_s: Floats) -> Floats:
    """Slow, of unit variance, and continuous from file to file."""
    waves, rng = 8, np.random.default_rng(seed)
    periods_s = np.exp(rng.uniform(np.log(1200), np.log(86_400), (count, waves, 1)))
    phases = rng.uniform(0, 2 * np.pi, (count, waves, 1))
    drifts: Floats = np.sin(2 * np.pi * times_s / periods_s + phases).sum(axis=1)
    drifts /= np.sqrt(waves / 2)
    return drifts
