"""Finds the first place where the C and the reference part."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ictus_sim.device import Observed
from ictus_trainer.base.schema import Counts, Ints
from ictus_trainer.classifiers.standardiser import flat
from ictus_trainer.features.tracks import stream_features
from ictus_trainer.model.model import Model
from ictus_trainer.model.reference import Decisions


@dataclass(frozen=True)
class Mismatch:
    signal: str | None
    decision: int | None
    """Counted from 0 at the start of the signal."""
    stage: str
    python: int | str
    c: int | str

    def __str__(self) -> str:
        place = [self.signal, None if self.decision is None else f"decision {self.decision}"]
        where = ", ".join(part for part in [*place, self.stage] if part)
        return f"{where}: Python has {self.python}, C has {self.c}"


def first_mismatch(model: Model, signal: str, wanted: Decisions, got: Observed) -> Mismatch | None:
    front_end = model.detector.front_end
    count = min(len(wanted.scores), len(got.scores))
    frames = front_end.epoch_frames + front_end.hop_frames * np.arange(count)
    # In the order that the device computes them, so that the first difference is the cause.
    columns: list[tuple[list[str], Any, Any]] = [
        (["frames taken"], frames, got.frames),
        ([f"fault of {name}" for name in model.sampling.channels], wanted.faults, got.faults),
        (["faulty channels"], wanted.faults.sum(axis=1), got.faulty_channels),
        (_feature_stages(model), wanted.features, got.features),
        (["score"], wanted.scores, got.scores),
        (["alarm"], wanted.alarm, got.alarm),
        (["onset"], wanted.onset, got.onset),
    ]
    stages = [stage for column in columns for stage in column[0]]
    python = np.hstack([rows[:count].reshape(count, len(each)) for each, rows, _ in columns])
    c = np.hstack([rows[:count].reshape(count, len(each)) for each, _, rows in columns])
    for row, place in np.argwhere(python != c)[:1]:
        return Mismatch(
            signal, int(row), stages[place], int(python[row, place]), int(c[row, place])
        )
    if len(wanted.scores) != len(got.scores):
        return Mismatch(signal, count, "number of decisions", len(wanted.scores), len(got.scores))
    return None


def first_hidden_mismatch(model: Model, signal: str, counts: Counts, got: Ints) -> Mismatch | None:
    """The guard takes most hard signals for faults, and so hides the features that they are for."""
    front_end = model.detector.front_end
    python = flat(stream_features([counts], model.sampling, front_end)[0])
    c = got[front_end.epoch_hops - 1 :]
    for row, place in np.argwhere(python != c)[:1]:
        stage = _feature_stages(model)[place]
        return Mismatch(signal, int(row), stage, int(python[row, place]), int(c[row, place]))
    return None


def _feature_stages(model: Model) -> list[str]:
    names = model.detector.front_end.feature_names(model.sampling.rate_hz)
    return [f"feature {band} of {name}" for name in model.sampling.channels for band in names]
