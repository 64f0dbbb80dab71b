"""Event scores by SzCORE's rules, which are more lenient than ours and ignore latency."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ictus_trainer.base.schema import Bools, Floats
from ictus_trainer.learning.scoring import Interval, ScoredTrack
from ictus_trainer.recordings.recording import DAY_S, Recording


def szcore_scores(scored: Sequence[ScoredTrack]) -> dict[str, Any]:
    """Pooled over all events, and as the mean over subjects that SzCORE's own scorer gives."""
    by_recording: dict[Recording, list[ScoredTrack]] = {}
    for track in scored:
        by_recording.setdefault(track.recording, []).append(track)
    by_subject: dict[str, Floats] = {}
    for recording, tracks in by_recording.items():
        by_subject[recording.patient] = by_subject.get(recording.patient, 0) + _counts(tracks)
    total = sum(by_subject.values(), np.zeros(4))
    each = [_rates(*counts.tolist()) for counts in by_subject.values()]
    pooled = _rates(*total.tolist())
    known = {name: [rates[name] for rates in each if rates[name] is not None] for name in pooled}
    return {
        **dict(zip(("events", "true_positives", "false_positives"), map(int, total), strict=False)),
        **pooled,
        "subjects": len(by_subject),
        "mean_over_subjects": {n: float(np.mean(v)) if v else None for n, v in known.items()},
    }


def _counts(tracks: Sequence[ScoredTrack]) -> Floats:
    """Events, those found, false positives and seconds. The scorer works in whole seconds."""
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring

    length = max(1, int(round(tracks[0].recording.duration_s, 3)))
    marked = ((each.onset_s, each.end_s) for track in tracks for each in track.seizures)
    raised = ((a.onset_s, a.onset_s + a.duration_s) for track in tracks for a in track.alarms)
    score = EventScoring(*(Annotation(_mask(times, length), 1) for times in (marked, raised)))
    seconds = _mask(((track.start_s, track.end_s) for track in tracks), length).sum()
    return np.array([score.refTrue, score.tp, score.fp, seconds], float)


def _mask(intervals: Iterable[Interval], length: int) -> Bools:
    mask = np.zeros(length, bool)
    for start_s, end_s in intervals:
        mask[int(round(start_s, 3)) : int(round(end_s, 3))] = True
    return mask


def _rates(events: float, found: float, false: float, seconds: float) -> dict[str, Any]:
    return {
        "sensitivity": found / events if events else None,
        "precision": found / (found + false) if found + false else None,
        "f1": 2 * found / (events + found + false) if events + false else None,
        "false_positives_per_day": DAY_S * false / seconds if seconds else None,
    }
