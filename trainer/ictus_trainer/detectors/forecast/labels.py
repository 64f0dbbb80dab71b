"""Which blocks are preictal and which interictal, and whether there are enough of both."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ictus_trainer.base.errors import NothingToLearnError, warn
from ictus_trainer.base.phrases import and_more, count
from ictus_trainer.base.schema import Bools, Floats
from ictus_trainer.detectors.forecast.timeline import MAX_GAP_S, Timeline
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.recordings.recording import Seizure
from ictus_trainer.settings import ForecastOptions, Settings

LEAST_PREICTAL_SHARE = 0.5
"""A seizure counts if this much of its preictal span was recorded, clear of other seizures."""


@dataclass(frozen=True)
class Need:
    purpose: str
    seizures: int
    interictal_spans: int
    """In lengths of the preictal span."""


TO_TRAIN = Need("train", seizures=2, interictal_spans=2)
TO_EVALUATE = Need("evaluate", seizures=3, interictal_spans=8)


@dataclass(frozen=True)
class Labels:
    """For each block, in the order of time."""

    ends_s: Floats
    is_interictal: Bools
    is_aftermath: Bools
    """In a seizure, or too soon after one to be anything else."""
    is_preictal: Bools
    block_s: float
    spans: ForecastOptions

    @classmethod
    def of(cls, ends_s: Floats, timeline: Timeline, block_s: float, spans: ForecastOptions) -> Self:
        near, aftermath, preictal = np.zeros((3, len(ends_s)), bool)
        starts_s, clear_s = ends_s - block_s, spans.interictal_gap_s
        for seizure, _, _ in timeline.seizures:
            is_recent = starts_s < seizure.end_s + clear_s
            near |= is_recent & (ends_s > seizure.onset_s - clear_s)
            aftermath |= is_recent & (ends_s > seizure.onset_s)
            preictal |= _before(seizure, ends_s, block_s, spans)
        return cls(ends_s, ~near, aftermath, preictal & ~aftermath, block_s, spans)

    def has_preictal(self, seizure: Seizure) -> bool:
        own = self.is_preictal & _before(seizure, self.ends_s, self.block_s, self.spans)
        return bool(own.sum() * self.block_s >= LEAST_PREICTAL_SHARE * self.spans.preictal_s)

    def deciding_blocks(self, seizure: Seizure, is_scored: Bools) -> slice | None:
        """Those that must all warn for it to be predicted. None if it cannot be tested."""
        moments_s = seizure.onset_s - np.array([self.spans.least_lead_s, 0])
        first, last = np.searchsorted(self.ends_s, moments_s, side="right") - 1
        if first < 0 or not self.has_preictal(seizure):
            return None
        is_recorded = np.all(moments_s - self.ends_s[[first, last]] <= self.longest_step_s)
        blocks = slice(first, last + 1)
        return blocks if is_recorded and is_scored[blocks].all() else None

    @property
    def longest_step_s(self) -> float:
        """Between blocks of one run: a gap, the rest of the file before it, and a start-up."""
        return MAX_GAP_S + 3 * self.block_s + self.spans.delays

    def require(self, need: Need, seizures: int, name: str) -> None:
        spans, hours = self.spans, self.is_interictal.sum() * self.block_s / 3600
        needed_hours = need.interictal_spans * spans.preictal_s / 3600
        if seizures < need.seizures or hours < needed_hours:
            gap = f"{spans.interictal_gap_s / 60:g} min"
            before_s = LEAST_PREICTAL_SHARE * spans.preictal_s
            if need is TO_EVALUATE:
                before_s = max(before_s, spans.smoothing_s + spans.least_lead_s)
            raise NothingToLearnError(
                f"{name}: too little EEG to {need.purpose} a forecast. It takes {need.seizures} "
                f"seizures that each follow {before_s / 60:g} min of EEG, itself {gap} or more "
                f"after any other seizure, and {needed_hours:.3g} h of EEG {gap} or more from "
                f"every seizure. This has {count(seizures, 'such seizure')} and "
                f"{np.floor(100 * hours) / 100:g} h. Add longer recordings."
            )


def label_examples(examples: Examples, settings: Settings) -> tuple[Timeline, list[Track], Labels]:
    """With the tracks in the order of the labels."""
    timeline = Timeline.of([*examples.recordings, *(each.recording for each in examples.tracks)])
    tracks = [track for run in timeline.runs(examples.tracks) for track in run]
    placed_s = (timeline.origins_s[track.recording] + track.times_s for track in tracks)
    ends_s = np.concatenate([np.empty(0), *placed_s])
    return timeline, tracks, Labels.of(ends_s, timeline, examples.hop_s, settings.forecast)


def warn_of_unplaced(timeline: Timeline) -> None:
    if timeline.unplaced:
        warn(
            f"{and_more([each.path for each in timeline.unplaced])}: no start time, or one that "
            "overlaps another file's, so each is taken to lie far from all other files' seizures."
        )


def _before(seizure: Seizure, ends_s: Floats, block_s: float, spans: ForecastOptions) -> Bools:
    return (ends_s - block_s >= seizure.onset_s - spans.preictal_s) & (ends_s <= seizure.onset_s)
