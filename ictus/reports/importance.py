"""Which channels and features matter: how far the scores of seizures and of background close in
when one of them is replaced by background. It asks nothing of a detector but its scores."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ictus.reports.evaluation import Evaluation
from ictus_trainer.base.schema import Bools, Features
from ictus_trainer.evaluation.cross_validation import Trial
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.scoring import ScoredTrack, near_seizures
from ictus_trainer.model.model import Model
from ictus_trainer.settings import Settings

Item = TypeVar("Item")

MAX_FOLDS, MAX_CLIPS = 8, 3
"""For each patient; and of each class, for each fold."""
CLIP, LEAD_IN = 20, 40
"""In decisions. A lead-in is scored but not counted, for detectors that remember."""
MAX_CHANNEL_GROUPS, MAX_FEATURE_GROUPS = 128, 32
"""Beyond these, neighbours are replaced together."""


@dataclass(frozen=True)
class Importance:
    """The share of the separation that is lost without each. Empty if there was none to lose."""

    channels: dict[str, float]
    features: dict[str, float]


Explained = tuple[Evaluation, dict[str, Importance]]
"""With each patient's importances."""


@dataclass(frozen=True)
class _Sample:
    """Clips of held-out features, joined into one stream."""

    model: Model
    features: Features
    is_seizure: Bools
    is_background: Bools

    def separation(self, channels: slice = slice(0), features: slice = slice(None)) -> float:
        background = self.features[self.is_background]
        stand_in = background[np.arange(len(self.features)) % len(background)]
        changed = self.features.copy()
        changed[:, channels, features] = stand_in[:, channels, features]
        scores = self.model.detector.scores(changed) / self.model.detector.score_one
        return float(scores[self.is_seizure].mean() - scores[self.is_background].mean())


def measure_importance(
    trials: Sequence[Trial], examples: Examples, settings: Settings
) -> dict[str, Importance]:
    """For each patient whom `trials` tested. `examples` hold the features that they tested."""
    folds: dict[str, list[tuple[Model, list[ScoredTrack]]]] = defaultdict(list)
    for trial in trials:
        for patient in dict.fromkeys(s.recording.patient for s in trial.scored if s.seizures):
            scored = [track for track in trial.scored if track.recording.patient == patient]
            folds[patient].append((trial.model, scored))
    measured = {}
    for patient, own in folds.items():
        samples = [_sample(*fold, examples, settings) for fold in _spread(own, MAX_FOLDS)]
        measured[patient] = _importance([sample for sample in samples if sample])
    return measured


def _importance(samples: Sequence[_Sample]) -> Importance:
    """A channel that a fold's model does not use costs that fold nothing."""
    total = 0.0
    channels: dict[str, float] = defaultdict(float)
    features: dict[str, float] = defaultdict(float)
    for sample in samples:
        sampling, whole = sample.model.sampling, sample.separation()
        total += whole
        for name, group in _groups(sampling.channels, MAX_CHANNEL_GROUPS):
            channels[name] += whole - sample.separation(group)
        names = sample.model.detector.front_end.feature_names(sampling.rate_hz)
        for name, group in _groups(names, MAX_FEATURE_GROUPS):
            features[name] += whole - sample.separation(slice(None), group)
    if total <= 0:
        return Importance({}, {})
    return Importance(
        *({name: fall / total for name, fall in falls.items()} for falls in (channels, features))
    )


def _sample(
    model: Model, scored: Sequence[ScoredTrack], examples: Examples, settings: Settings
) -> _Sample | None:
    seizures, background = [], []
    held_out = replace(examples, tracks=[*map(examples.part_like, scored)], others=())
    for track in model.preprocess(held_out).tracks:
        is_seizure, is_background = examples.labels(track, settings)
        for seizure in track.seizures:
            inside = (seizure.onset_s < track.times_s) & (track.times_s <= seizure.end_s)
            if len(rows := np.flatnonzero(is_seizure & inside)[:CLIP]):
                seizures.append((track, rows))
        quiet = np.flatnonzero(is_background & ~near_seizures(track.recording, track.times_s))
        for unbroken in np.split(quiet, np.flatnonzero(np.diff(quiet) > 1) + 1):
            background += [
                (track, unbroken[at : at + CLIP]) for at in range(0, len(unbroken), CLIP)
            ]
    if not seizures or not background:
        return None
    clips, classes = [], []
    for label, found in ((-1, background), (1, seizures)):
        for track, rows in _spread(found, MAX_CLIPS):
            shown = np.arange(max(rows[0] - LEAD_IN, 0), rows[-1] + 1)
            clips.append(track.features[shown])
            classes.append(label * np.isin(shown, rows))
    labels = np.concatenate(classes)
    return _Sample(model, np.concatenate(clips), labels > 0, labels < 0)


def _spread(items: Sequence[Item], at_most: int) -> list[Item]:
    taken = min(len(items), at_most)
    return [items[(2 * place + 1) * len(items) // (2 * taken)] for place in range(taken)]


def _groups(names: Sequence[str], at_most: int) -> Iterator[tuple[str, slice]]:
    size = -(-len(names) // at_most)
    for start in range(0, len(names), size):
        first, *rest = names[start : start + size]
        yield f"{first} to {rest[-1]}" if rest else first, slice(start, start + size)
