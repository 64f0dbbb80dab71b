"""Runs a model the way the device does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ictus_trainer.base.errors import warn
from ictus_trainer.base.phrases import and_more
from ictus_trainer.base.schema import Bools, Counts, Features, Floats, Ints
from ictus_trainer.features.scale_check import check_scale
from ictus_trainer.features.tracks import Track, compute_tracks, stream_features
from ictus_trainer.features.vitals import Vitals
from ictus_trainer.learning.alarms import Alarm
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.recording import Recording


@dataclass(frozen=True)
class Decisions:
    """What `ictus_push` reports for one unbroken stream, a row for each decision."""

    features: Features
    faults: Bools
    """For each channel: is it flat, railed or disconnected?"""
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
    faulty_s: dict[str, float]
    """For how long each channel that was ever flat, railed or disconnected counted as faulty."""
    candidates: tuple[Any, ...] | None = None
    """Each event that was kept or rejected. None if the method weighs no events."""


def decide(model: Model, features: Features, vitals: Vitals) -> Decisions:
    faults = np.zeros(features.shape[:2], bool)
    if model.guard:
        faults = model.guard.faults(vitals)
        features = model.guard.mend(features, faults)
    scores = model.detector.scores(features)
    scores = np.where(faults.all(axis=1), np.minimum(scores, model.alarm.threshold), scores)
    return Decisions(features, faults, scores, *model.alarm.apply(scores))


def decide_counts(model: Model, pieces: Iterable[Counts]) -> Decisions:
    """The reference for one stream of ADC counts."""
    return decide(model, *stream_features(pieces, model.sampling, model.detector.front_end))


def decide_tracks(model: Model, tracks: Sequence[Track]) -> list[Decisions]:
    """For each track. Those that the detector joins into one stream are decided together."""
    decided = {}
    for stream in _streams(model, tracks):
        if len(stream) == 1:  # spares a copy of its features
            decided[id(stream[0])] = decide(model, stream[0].features, stream[0].vitals)
            continue
        features = np.concatenate([track.features for track in stream])
        joined, first = decide(model, features, np.concatenate([t.vitals for t in stream])), 0
        for track in stream:
            rows = slice(first, first := first + len(track.times_s))
            decided[id(track)] = Decisions(*(column[rows] for column in vars(joined).values()))
    return [decided[id(track)] for track in tracks]


def _streams(model: Model, tracks: Sequence[Track]) -> list[list[Track]]:
    """A method that remembers across files says which of them to score as one."""
    joined = getattr(model.detector, "streams", None)
    return joined(tracks) if joined else [[track] for track in tracks]


def tracks_for(model: Model, recordings: Sequence[Recording]) -> list[Track]:
    """The model's features of new EEG, with a warning where that is unlike what it learnt from."""
    tracks = compute_tracks(recordings, model.sampling, model.detector.front_end)
    check_scale(tracks, model.sampling, model.training.swing_uv)
    return tracks


def detect(model: Model, recordings: Sequence[Recording]) -> list[Detection]:
    tracks = tracks_for(model, recordings)
    blind = model.detector.scale.window - 1 if model.detector.traits.forecasts else 0
    streams = _streams(model, tracks)
    if short := [
        s[0].recording.path for s in streams if 0 < sum(len(t.times_s) for t in s) <= blind
    ]:
        warn(
            f"{and_more(short)}: too short for any score, so no alarm means nothing. "
            f"It takes {(blind + 1) * model.hop_s / 60:.3g} min of unbroken EEG."
        )
    return detect_tracks(model, tracks)


def detect_tracks(model: Model, tracks: Sequence[Track]) -> list[Detection]:
    by_recording: dict[Recording, list[tuple[Track, Decisions]]] = {}
    for track, decisions in zip(tracks, decide_tracks(model, tracks), strict=True):
        by_recording.setdefault(track.recording, []).append((track, decisions))
    return [
        Detection(
            recording,
            tuple(alarm for track, d in parts for alarm in alarms_of(track, d.alarm, model.hop_s)),
            np.concatenate([track.times_s for track, _ in parts]),
            np.concatenate([decisions.scores for _, decisions in parts]),
            _faulty_s(model, np.concatenate([decisions.faults for _, decisions in parts])),
            _candidates(model, [track for track, _ in parts]),
        )
        for recording, parts in by_recording.items()
    ]


def _candidates(model: Model, tracks: Sequence[Track]) -> tuple[Any, ...] | None:
    if weighed := getattr(model.detector, "candidates", None):
        return tuple(each for track in tracks for each in weighed(track, model.sampling.channels))
    return None


def _faulty_s(model: Model, faults: Bools) -> dict[str, float]:
    counts = zip(model.sampling.channels, faults.sum(axis=0).tolist(), strict=True)
    return {name: decisions * model.hop_s for name, decisions in counts if decisions}


def alarms_of(track: Track, alarm: Bools, hop_s: float) -> list[Alarm]:
    edges = np.flatnonzero(np.diff(alarm, prepend=False, append=False))
    times_s = np.append(track.times_s, track.end_s)
    # One raised at the very last sample still lasts a hop: SzCORE mis-scores an empty alarm.
    return [
        Alarm(float(onset_s), max(float(end_s - onset_s), hop_s))
        for onset_s, end_s in times_s[edges].reshape(-1, 2)
    ]
