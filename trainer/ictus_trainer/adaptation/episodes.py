"""The stretches of a patient's EEG that a model finds most like seizures."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ictus_trainer.base.schema import Floats, Ints
from ictus_trainer.features.tracks import Track
from ictus_trainer.model.model import Model
from ictus_trainer.model.reference import decide
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.runtime.alarm import AlarmRule, decisions_in

LEVELS = 8
EVIDENCE_S = 20


@dataclass(frozen=True, eq=False)
class Episode:
    """What would be one alarm, at the model's threshold or a lower one."""

    recording: Recording
    start_s: float
    peak_s: float
    """The EEG that most raised the score lies in the EVIDENCE_S before this."""
    end_s: float
    score: int
    """It raises an alarm at any threshold below this."""
    times_s: Floats
    scores: Ints
    """Of the whole stream around it."""

    @property
    def is_marked_as_seizure(self) -> bool:
        marked = self.recording.seizures or ()
        return any(s.onset_s < self.end_s and self.start_s < s.end_s for s in marked)


def find_episodes(
    model: Model, tracks: Sequence[Track], highest: int, lowest: int
) -> list[Episode]:
    """The alarms at `highest`, and then each new one that appears on the way down to `lowest`."""
    levels = np.linspace(highest, lowest, LEVELS + 1).astype(np.int64).tolist()
    return [episode for track in tracks for episode in _episodes(model, track, levels)]


def _episodes(model: Model, track: Track, levels: list[int]) -> Iterator[Episode]:
    scores, run = decide(model, track.features, track.quality).scores, model.alarm.run
    epoch_s = model.detector.front_end.epoch_frames / model.sampling.rate_hz
    is_taken = np.zeros(len(scores), bool)
    for level in levels:
        for raised, after in model.alarm.at(level).intervals(scores):
            first = max(0, raised - run + 1)
            if is_taken[first:after].any():
                continue
            # Evidence may have been building for longer than a run.
            since = max(0, first - (model.alarm.hold if model.alarm.evidence else 0))
            since += int(np.flatnonzero(is_taken[since:first]).max(initial=-1)) + 1
            is_taken[first:after] = True
            sustained = sliding_window_view(scores[first:after], run).min(axis=1)
            last = first + np.flatnonzero(scores[first:after] > level)[-1]
            peak, lead = raised + int(sustained.argmax()), 0
            if memory := model.detector.scale.window:
                lead = min(memory, decisions_in(EVIDENCE_S, model.hop_s))
                peak = _steepest_rise(scores, max(0, first - memory), peak, lead)
            start = max(0, min(first, peak - lead + 1))
            start_s, peak_s, end_s = track.times_s[[start, peak, last]].tolist()
            score = _ceiling(model.alarm, scores[since:after], level)
            yield Episode(
                track.recording, start_s - epoch_s, peak_s, end_s, score, track.times_s, scores
            )


def _ceiling(rule: AlarmRule, scores: Ints, level: int) -> int:
    """The lowest threshold above `level` at which the scores raise no alarm."""
    higher = range(level + 1, int(scores.max()) + 1)
    return higher.start + bisect.bisect(
        higher, False, key=lambda at: not rule.at(at).intervals(scores)
    )


def _steepest_rise(scores: Ints, first: int, last: int, over: int) -> int:
    """A running mean peaks after what raised it, perhaps by minutes."""
    places = np.arange(first, last + 1)
    rises = scores[places] - np.where(places >= over, scores[np.maximum(places - over, 0)], 0)
    return int(places[rises.argmax()])
