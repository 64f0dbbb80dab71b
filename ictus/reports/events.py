"""The seizures and false alarms that a report shows, and which of them get a picture."""

from collections.abc import Sequence
from dataclasses import dataclass

from ictus.reports.eeg import Marks, eeg_picture
from ictus_trainer.evaluation.cross_validation import Trial
from ictus_trainer.learning.scoring import ScoredTrack
from ictus_trainer.model.model import Model

MAX_PICTURES = 200
_BEFORE_S, _AFTER_S, _LONGEST_S = 10, 20, 90


@dataclass(frozen=True, eq=False)
class Event:
    model: Model
    track: ScoredTrack
    onset_s: float
    duration_s: float
    is_seizure: bool
    latency_s: float | None = None

    @property
    def is_missed(self) -> bool:
        return self.is_seizure and self.latency_s is None

    def picture(self) -> bytes:
        model, track = self.model, self.track
        if self.is_seizure:
            wait_s = self.duration_s if self.latency_s is None else self.latency_s
            before_s, after_s = _BEFORE_S, min(max(_AFTER_S, wait_s + 5), _LONGEST_S)
        else:
            before_s, after_s = _AFTER_S, _BEFORE_S  # what set it off came before it
        start_s = max(self.onset_s - before_s, 0)
        end_s = min(self.onset_s + after_s, track.recording.duration_s)
        scores = track.margins + model.alarm.threshold / model.detector.score_one
        marks = Marks(track.times_s, scores, track.alarms, track.recording.seizures or ())
        return eeg_picture(track.recording, model, start_s, end_s, marks)


def events_of(trials: Sequence[Trial]) -> list[Event]:
    """By patient, file and time."""
    events = []
    for trial in trials:
        for track in trial.scored:
            events += [
                Event(trial.model, track, s.onset_s, s.end_s - s.onset_s, True, track.latency_s(s))
                for s in track.seizures
            ]
            events += [
                Event(trial.model, track, alarm.onset_s, alarm.duration_s, False)
                for alarm in track.false_alarms
            ]
    return sorted(
        events, key=lambda e: (e.track.recording.patient, e.track.recording.path, e.onset_s)
    )


def worth_a_picture(events: Sequence[Event]) -> list[Event]:
    """Missed seizures first, then the slowest seizures and the longest false alarms in turn."""
    found = sorted(
        (e for e in events if e.latency_s is not None), key=lambda e: -(e.latency_s or 0)
    )
    false = sorted((e for e in events if not e.is_seizure), key=lambda e: -e.duration_s)
    turn = {event: place for kind in (found, false) for place, event in enumerate(kind)}
    return sorted(events, key=lambda event: turn.get(event, -1))[:MAX_PICTURES]
