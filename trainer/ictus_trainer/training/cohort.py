"""Which threshold would have been best for each of the patients that a model learnt from."""

from collections.abc import Sequence

import numpy as np

from ictus_trainer.base.schema import INT32_MAX
from ictus_trainer.learning.scoring import ScoredTrack, near_seizures
from ictus_trainer.learning.search import central_minimum
from ictus_trainer.learning.sweep import Sweep
from ictus_trainer.model.provenance import COHORT_STEPS, Cohort
from ictus_trainer.runtime.alarm import AlarmRule


def fit_cohort(held_out: Sequence[ScoredTrack], rule: AlarmRule, score_one: int) -> Cohort | None:
    """The tracks' margins are plain scores. None unless two patients have a seizure."""
    scores = [np.rint(track.margins * score_one).astype(np.int64) for track in held_out]
    pairs = list(zip(held_out, scores, strict=True))
    in_seizures = (
        own[(each.onset_s <= track.times_s) & (track.times_s <= each.end_s)]
        for track, own in pairs
        for each in track.seizures
    )
    peaks = [own.max() for own in in_seizures if own.size]
    if not peaks or len({track.recording.patient for track in held_out if track.seizures}) < 2:
        return None
    interictal = np.concatenate([own[~near_seizures(t.recording, t.times_s)] for t, own in pairs])
    median = np.median(interictal if interictal.size else np.concatenate(scores))
    lowest = max(min(int(median), rule.threshold - 1), -INT32_MAX)
    highest = min(max(int(np.percentile(peaks, 90)), rule.threshold + 1), INT32_MAX)
    sweep = Sweep(held_out, rule.hold)
    distances = {
        level: np.hypot(*sweep.outcome(scores, rule.at(level)).errors).round(9)
        for level in np.linspace(lowest, highest, COHORT_STEPS + 1)[1:-1].astype(np.int64).tolist()
    }
    best = [
        central_minimum({level: each[patient] for level, each in distances.items()})
        for patient in np.flatnonzero(sweep.seizures)
    ]
    return Cohort(
        threshold=rule.threshold, lowest=lowest, highest=highest, best_thresholds=np.sort(best)
    )
