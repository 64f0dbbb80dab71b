"""The front end: eigenvalues of each block's space-delay correlation and covariance matrices."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.parallel import one_blas_thread
from ictus_trainer.base.schema import Counts, Features, Floats, require, whole
from ictus_trainer.detectors.forecast.filtering import HIGHEST_EDGE, design_sections, filtered
from ictus_trainer.detectors.forecast.refusals import check_settings
from ictus_trainer.features.front_end import FrontEnd, whole_hops
from ictus_trainer.recordings.recording import MAX_RATE_HZ, MIN_RATE_HZ
from ictus_trainer.settings import Settings

SPACINGS_S = {"1/64": 1 / 64, "1/16": 1 / 16, "1/4": 1 / 4, "1": 1.0}
MATRICES = ("correlation", "covariance")
STEPS_AN_OCTAVE = 512
"""Features are log2 of the eigenvalues, as int16: days of them must fit in memory."""
LEAST_EIGENVALUE = 2.0**-20
"""A flat or repeated channel gives eigenvalues of zero, whose logs would be rounding noise."""
LEAST_VARIANCE = 2.0**-10
"""In counts squared. A channel below it is flat, and correlates with nothing."""
MAX_MATRIX_ROWS = 2048
SHORTEST_BLOCK_S, LONGEST_BLOCK_S = 2, 60


class Eigenspectra(FrontEnd):
    """Every feature depends on all channels. The channel axis only counts off eigenvalues."""

    kind: Literal["eigenspectra"] = "eigenspectra"
    hop_frames: int = whole(1, LONGEST_BLOCK_S * MAX_RATE_HZ)
    epoch_hops: int = whole(2, 64)
    rate_hz: float = Field(ge=MIN_RATE_HZ, le=MAX_RATE_HZ)
    low_hz: float = Field(ge=0.1)
    high_hz: float
    mains_hz: float = Field(ge=0)
    delays: int = whole(2, 32)

    @classmethod
    def design(cls, settings: Settings, rate_hz: float) -> Self:
        check_settings(settings)
        wanted, mains_hz = settings.features, settings.forecast.mains_hz
        high_hz = min(wanted.high_hz, HIGHEST_EDGE * rate_hz)
        if wanted.low_hz >= high_hz:
            raise IctusError(f"--low-hz {wanted.low_hz:g}: give less than {high_hz:g} Hz.")
        if wanted.epoch_s < SHORTEST_BLOCK_S:
            raise IctusError(f"--epoch-s {wanted.epoch_s:g}: give {SHORTEST_BLOCK_S} s or more.")
        block_frames = round(wanted.epoch_s * rate_hz)
        return cls(
            hop_frames=block_frames,
            epoch_hops=_epoch_hops(settings.forecast.delays, rate_hz, block_frames),
            rate_hz=rate_hz,
            low_hz=wanted.low_hz,
            high_hz=high_hz,
            mains_hz=mains_hz if mains_hz < rate_hz / 2 else 0.0,
            delays=settings.forecast.delays,
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.low_hz < self.high_hz < self.rate_hz / 2, "the band does not fit the rate")
        require(self.mains_hz < self.rate_hz / 2, "the notch does not fit the rate")
        needed = _epoch_hops(self.delays, self.rate_hz, self.hop_frames)
        require(self.epoch_hops == needed, "epoch_hops does not fit the delays")
        return self

    @property
    def feature_count(self) -> int:
        return len(SPACINGS_S) * len(MATRICES) * self.delays

    def as_built(self, rate_hz: float) -> dict[str, tuple[float, str]]:
        why = f"it must lie below half of {rate_hz:g} Hz"
        return {
            "epoch_s": (self.hop_frames / rate_hz, "an epoch is whole frames"),
            "high_hz": (self.high_hz, why),
            "mains_hz": (self.mains_hz, why),
        }

    def feature_names(self, rate_hz: float) -> list[str]:
        """One for each matrix, since a single eigenvalue has nothing to its name but a rank."""
        return [f"{matrix} at {spacing} s" for spacing in SPACINGS_S for matrix in MATRICES]

    def extract(self, pieces: Iterable[Counts]) -> Iterator[Features]:
        sections = design_sections(self.rate_hz, self.low_hz, self.high_hz, self.mains_hz)
        past: Floats | None = None
        for piece in filtered(whole_hops(pieces, self.hop_frames), sections):
            self._require_room(len(piece))
            signal = piece if past is None else np.hstack([past, piece])
            ends = range(self.epoch_frames, signal.shape[1] + 1, self.hop_frames)
            with one_blas_thread:
                rows = [self._spectra(signal[:, :end]) for end in ends]
            past = signal[:, self.hop_frames - self.epoch_frames :]
            if rows:
                yield np.array(rows)

    def _spectra(self, signal: Floats) -> Features:
        """Of the block that ends `signal`. In a flat row the largest eigenvalues come first."""
        end, matrices = signal.shape[1], []
        for spacing_s in SPACINGS_S.values():
            spacing = max(1, round(spacing_s * self.rate_hz))
            ends = range(end, end - self.delays * spacing, -spacing)
            delayed = np.vstack([signal[:, each - self.hop_frames : each] for each in ends])
            delayed -= delayed.mean(axis=1, keepdims=True)
            covariance = delayed @ delayed.T / self.hop_frames
            variances = np.diag(covariance)
            sigmas = np.sqrt(np.where(variances > LEAST_VARIANCE, variances, np.inf))
            matrices += [covariance / np.outer(sigmas, sigmas), covariance]
        eigenvalues = np.maximum(np.linalg.eigvalsh(matrices)[:, ::-1], LEAST_EIGENVALUE)
        steps: Features = np.rint(STEPS_AN_OCTAVE * np.log2(eigenvalues)).astype(np.int16)
        return steps.reshape(len(signal), self.feature_count)

    def _require_room(self, channels: int) -> None:
        rows = min(MAX_MATRIX_ROWS, self.hop_frames - 1)
        if channels * self.delays > rows:
            raise IctusError(
                f"{channels} channels at {self.delays} delays make {channels * self.delays} "
                f"signals, and a block can correlate {rows}. Give fewer --channels or --delays."
            )


def _epoch_hops(delays: int, rate_hz: float, block_frames: int) -> int:
    """A block, and as many before it as its longest delay reaches into."""
    longest_frames = (delays - 1) * round(max(SPACINGS_S.values()) * rate_hz)
    return 1 + math.ceil(longest_frames / block_frames)
