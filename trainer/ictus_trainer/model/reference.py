"""Runs a model over unbroken streams as the device does: the reference for every decision."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ictus_trainer.base.schema import Bools, Features, Frames, Ints
from ictus_trainer.features.probes import Quality
from ictus_trainer.features.tracks import all_faulty, stream_features
from ictus_trainer.learning.alarms import AlarmState
from ictus_trainer.learning.background import Background, Hold, Levels
from ictus_trainer.model.model import Model

_FIRST_BATCH, _LONGEST_BATCH = 64, 4096


@dataclass(frozen=True)
class Decisions:
    """What `ictus_push` reports for one unbroken stream, a row for each decision."""

    features: Features
    faults: Bools
    """For each channel: is it flat, railed or disconnected?"""
    scores: Ints
    alarm: Bools
    onset: Bools
    monitoring: Bools
    """False during the start-up, until an alarm is possible, and while every channel is faulty."""
    trigger: Bools


def decide(
    model: Model,
    features: Features,
    quality: Quality,
    classify: Callable[[Features], Ints] | None = None,
    drifts: Ints | int = 0,
) -> Decisions:
    """`classify` stands in for the classifier. The background starts `drifts` from the usual."""
    classify, faults = classify or model.detector.scores, np.zeros(features.shape[:2], bool)
    if model.background:
        features, faults, scores = _follow(
            model, model.background, features, quality, classify, drifts
        )
    else:
        if model.guard:
            faults = model.guard.faults(quality)
            features = model.guard.mend(features, faults)
        scores = classify(features)
        scores = np.where(all_faulty(faults), np.minimum(scores, model.alarm.threshold), scores)
    unscored = model.detector.scale.window if model.detector.traits.forecasts else 0
    monitoring = ~all_faulty(faults) & (np.arange(len(scores)) >= max(model.alarm.run, unscored))
    (alarm, onset), hop_frames = model.alarm.apply(scores), model.detector.front_end.hop_frames
    trigger = model.triggers.apply(alarm, onset, hop_frames) if model.triggers else alarm & False
    return Decisions(features, faults, scores, alarm, onset, monitoring, trigger)


def decide_counts(model: Model, pieces: Iterable[Frames]) -> Decisions:
    """The reference for one stream of counts, or of a converter's words."""
    return decide(model, *stream_features(pieces, model.sampling, model.detector.front_end))


def _follow(
    model: Model,
    background: Background,
    features: Features,
    quality: Quality,
    classify: Callable[[Features], Ints],
    drifts: Ints | int,
) -> tuple[Features, Bools, Ints]:
    """The alarm holds the levels, and they shape the scores that make the alarm.

    So it works in batches, as if the hold stayed as it is, and keeps each up to where it does not.
    """
    relative, faults = np.empty_like(features), np.zeros(features.shape[:2], bool)
    scores = np.empty(len(features), np.int64)
    levels, alarm = Levels.at(background, background.usual + drifts), AlarmState(model.alarm)
    done, batch, is_on, hold = 0, _FIRST_BATCH, False, Hold(background)
    while done < len(features):
        rows, before = slice(done, done + batch), replace(levels)
        is_held = hold.holds(is_on)
        holds = np.full(len(features[rows]), is_held)
        relative[rows], faults[rows] = levels.follow(features[rows], quality[rows], holds)
        is_blind = all_faulty(faults[rows])
        # A score at the threshold is not positive, and leaves the evidence as it is.
        scores[rows] = np.where(is_blind, model.alarm.threshold, classify(relative[rows]))
        batch = min(2 * batch, _LONGEST_BATCH)
        for score, blind in zip(scores[rows].tolist(), is_blind.tolist(), strict=True):
            if is_held != hold.holds(is_on):
                levels, batch, kept = before, _FIRST_BATCH, slice(rows.start, done)
                levels.follow(features[kept], quality[kept], holds[: done - rows.start])
                break
            hold.step(is_on, blind)
            is_on, done = alarm.step(score), done + 1
    return relative, faults, scores
