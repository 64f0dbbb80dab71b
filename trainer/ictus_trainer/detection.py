"""Runs a model the way the device does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ictus_trainer.alarms import Alarm
from ictus_trainer.model import Model
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.schema import Bools, Counts, Features, Floats, Ints
from ictus_trainer.tracks import Track, compute_tracks, stream_features


@dataclass(frozen=True)
class Decisions:
    """What `ictus_push` reports for one unbroken stream, a row for each decision."""

    features: Features
    scores: Ints
    alarm: Bools
    onset: Bools


@dataclass(frozen=True)
class Detection:
    """What a model made of one recording."""

    recording: Recording
    alarms: tuple[Alarm, ...]
    times_s: Floats
    scores: Ints


def decide(model: Model, features: Features) -> Decisions:
    scores = model.detector.scores(features)
    return Decisions(features, scores, *model.alarm.apply(scores))


def decide_counts(model: Model, pieces: Iterable[Counts]) -> Decisions:
    """The reference for one stream of ADC counts."""
    return decide(model, stream_features(pieces, model.sampling, model.detector.front_end))


def detect(model: Model, recordings: Sequence[Recording]) -> list[Detection]:
    return detect_tracks(
        model, compute_tracks(recordings, model.sampling, model.detector.front_end)
    )


def detect_tracks(model: Model, tracks: Sequence[Track]) -> list[Detection]:
    by_recording: dict[Recording, list[tuple[Track, Decisions]]] = {}
    for track in tracks:
        by_recording.setdefault(track.recording, []).append((track, decide(model, track.features)))
    return [
        Detection(
            recording,
            tuple(alarm for track, d in parts for alarm in alarms_of(track, d.alarm, model.hop_s)),
            np.concatenate([track.times_s for track, _ in parts]),
            np.concatenate([decisions.scores for _, decisions in parts]),
        )
        for recording, parts in by_recording.items()
    ]


def alarms_of(track: Track, alarm: Bools, hop_s: float) -> list[Alarm]:
    edges = np.flatnonzero(np.diff(alarm, prepend=False, append=False))
    times_s = np.append(track.times_s, track.end_s)
    # One raised at the very last sample still lasts a hop: SzCORE mis-scores an empty alarm.
    return [
        Alarm(float(onset_s), max(float(end_s - onset_s), hop_s))
        for onset_s, end_s in times_s[edges].reshape(-1, 2)
    ]
