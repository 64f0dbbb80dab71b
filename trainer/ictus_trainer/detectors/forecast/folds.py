"""Leaves one seizure out, with the EEG around it and an equal share of the interictal EEG."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ictus_trainer.base.schema import Bools, Floats, Ints
from ictus_trainer.detectors.forecast.labels import (
    TO_EVALUATE,
    Labels,
    label_examples,
    warn_of_unplaced,
)
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.folds import Fold
from ictus_trainer.recordings.recording import Seizure
from ictus_trainer.runtime.alarm import decisions_in
from ictus_trainer.settings import Settings

RINGING_PERIODS = 30
"""Of the lower band edge: by then the filters have forgotten a sample."""


def leave_one_seizure_out(examples: Examples, settings: Settings) -> list[Fold]:
    """Every block is tested once. A test's running mean starts empty, on held-out blocks."""
    timeline, tracks, labels = label_examples(examples, settings)
    warn_of_unplaced(timeline)
    lengths = [sum(len(track.times_s) for track in run) for run in timeline.runs(tracks)]
    ages = np.concatenate([np.arange(length) for length in lengths])
    is_scored = ages >= decisions_in(settings.forecast.smoothing_s, examples.hop_s) - 1
    seizures = [each for each, _, _ in timeline.seizures if labels.deciding_blocks(each, is_scored)]
    labels.require(TO_EVALUATE, len(seizures), examples.name)

    fold_of = _deal(labels, seizures)
    memory_s = (
        examples.front_end.epoch_hops * examples.hop_s + RINGING_PERIODS / settings.features.low_hz
    )
    margin_s = max(settings.forecast.smoothing_s, memory_s)
    folds = []
    for fold in range(len(seizures)):
        is_clear = _distances_s(labels.ends_s, labels.ends_s[fold_of == fold]) > margin_s
        folds.append(Fold(list(_parts(tracks, is_clear)), list(_parts(tracks, fold_of == fold))))
    # A scrap without a block may still mark a seizure, which scoring must know of.
    scraps = [track for track in tracks if not len(track.times_s)]
    return [Fold(folds[0].train, [*folds[0].test, *scraps]), *folds[1:]]


def _deal(labels: Labels, seizures: Sequence[Seizure]) -> Ints:
    """The fold that tests each block."""
    spans, so_far = labels.spans, np.cumsum(labels.is_interictal)
    fold_of: Ints = np.maximum(so_far - 1, 0) * len(seizures) // so_far[-1]
    lead_in_s = max(spans.interictal_gap_s, spans.preictal_s + spans.smoothing_s)
    last_end_s = -np.inf
    for fold, seizure in enumerate(seizures):
        start_s = max(seizure.onset_s - lead_in_s, last_end_s)
        end_s = seizure.end_s + spans.interictal_gap_s + labels.block_s
        fold_of[(labels.ends_s > start_s) & (labels.ends_s < end_s)] = fold
        last_end_s = seizure.end_s
    return fold_of


def _distances_s(times_s: Floats, others_s: Floats) -> Floats:
    """From each time to the nearest of the others, which are in order."""
    bounds_s = np.concatenate([[-np.inf], others_s, [np.inf]])
    after = np.searchsorted(bounds_s, times_s)
    distances_s: Floats = np.minimum(bounds_s[after] - times_s, times_s - bounds_s[after - 1])
    return distances_s


def _parts(tracks: Sequence[Track], is_kept: Bools) -> Iterator[Track]:
    firsts = np.cumsum([0, *(len(track.times_s) for track in tracks)])
    for track, (first, after) in zip(tracks, pairwise(firsts), strict=True):
        edges = np.flatnonzero(np.diff(is_kept[first:after], prepend=False, append=False))
        cuts_s = np.concatenate([[track.start_s], track.times_s[:-1], [track.end_s]])
        for start_s, end_s in cuts_s[edges].reshape(-1, 2).tolist():
            yield track.part(start_s, end_s)
