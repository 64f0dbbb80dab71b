"""Chooses the threshold and the run, by cross-validation inside the training set."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ictus_trainer.alarms import Alarm, AlarmRule, decisions_in
from ictus_trainer.detectors import Detector
from ictus_trainer.errors import NothingToLearnError, warn
from ictus_trainer.evaluation.folds import (
    Fold,
    cut_clear_of_seizures,
    hold_out,
    patient_of,
    record_of,
)
from ictus_trainer.evaluation.scoring import LATE_S, Tally, Tested
from ictus_trainer.examples import Examples
from ictus_trainer.parallel import one_blas_thread, parallel_map
from ictus_trainer.schema import INT32_MAX, Floats
from ictus_trainer.settings import Settings
from ictus_trainer.tracks import Track

FOLDS = 4
MISS_S = 40
"""A missed seizure counts as found this late."""
FALSE_ALARM_S = 10
"""A false alarm is as bad as finding one seizure this much later."""
SLACK = 0.1
"""Background that comes this near to the threshold counts as a false alarm: more will come."""
USUAL_FALSE_ALARMS = 2
"""A day. The detectors' own choices are meant for this; a user's figure shifts them."""
_FINE = 10_000


def choose_alarm(
    detector: Detector, held_out: Callable[[], list[Tested]], hop_s: float, settings: Settings
) -> AlarmRule:
    """Fastest on held-out seizures, for the false alarms that it costs on held-out background."""
    choices = _choices(detector, settings)
    spans = held_out() if len(choices) > 1 else []
    if any(span.seizures for span in spans):
        chosen = min(choices, key=lambda choice: _cost(spans, choice, hop_s, settings))
    else:
        usual_threshold, usual_run_s = detector.usual_alarm
        threshold = usual_threshold if settings.threshold is None else settings.threshold
        chosen = threshold, settings.run_s or usual_run_s
    if settings.threshold is not None and settings.threshold > detector.highest_threshold:
        warn(
            f"No score of this model could exceed a threshold of {settings.threshold:g}, "
            f"so {detector.highest_threshold:.3g} is used."
        )
    threshold, run_s = min(chosen[0], detector.highest_threshold), chosen[1]
    return alarm_rule(threshold, run_s, detector.score_one, hop_s, settings)


def alarm_rule(
    threshold: float, run_s: float, score_one: int, hop_s: float, settings: Settings
) -> AlarmRule:
    return AlarmRule(
        threshold=max(-INT32_MAX, min(round(threshold * score_one), INT32_MAX)),
        run=decisions_in(run_s, hop_s),
        min_hold=decisions_in(min(settings.min_hold_s, settings.hold_s), hop_s),
        hold=decisions_in(settings.hold_s, hop_s),
    )


def realarm(span: Tested, rule: AlarmRule, score_one: int) -> Tested:
    """The span with the alarms that `rule` makes of its margins, scaled by `score_one`."""
    times_s = np.append(span.times_s, span.end_s)
    edges_s = times_s[np.array(rule.spans(np.rint(span.margins * score_one).astype(int)), int)]
    return replace(span, alarms=[Alarm(float(a), float(b - a)) for a, b in edges_s.reshape(-1, 2)])


def check_background(examples: Examples, settings: Settings) -> None:
    """With no event in n days, a rate is known only to be under 3/n a day, at 95%."""
    if settings.max_false_alarms is None:
        return
    hours = Tally.of([span_of(track) for track in examples.tracks]).background_hours
    needed_hours = 3 * 24 / settings.max_false_alarms
    if hours < needed_hours:
        warn(
            f"{examples.name}: {hours:.2g} h of background is too little to tell whether "
            f"--max-false-alarms {settings.max_false_alarms:g} is met. "
            f"That takes about {needed_hours:.3g} h."
        )


def _choices(detector: Detector, settings: Settings) -> list[tuple[float, float]]:
    """Thresholds and runs. The bounds matter: minutes of background would allow almost any."""
    wanted = settings.max_false_alarms or USUAL_FALSE_ALARMS
    boldness = min(max(math.log2(wanted / USUAL_FALSE_ALARMS), -4), 4)
    runs_s = [settings.run_s] if settings.run_s else detector.runs_s(boldness)
    if settings.threshold is not None:
        return [(settings.threshold, run_s) for run_s in runs_s]
    return [(each, run_s) for run_s in runs_s for each in detector.thresholds(run_s, boldness)]


def _cost(
    spans: Sequence[Tested], choice: tuple[float, float], hop_s: float, settings: Settings
) -> tuple[int, float]:
    threshold, run_s = choice

    def tally(level: float) -> Tally:
        rule = alarm_rule(level, run_s, _FINE, hop_s, settings)
        return Tally.of([realarm(span, rule, _FINE) for span in spans])

    exact, false_alarms = tally(threshold), tally(threshold - SLACK).false_alarms
    late_s = sum(MISS_S if each is None else min(each, MISS_S) for each in exact.latencies_s)
    if settings.max_false_alarms is None:
        return 0, late_s + FALSE_ALARM_S * false_alarms
    allowed = math.floor(settings.max_false_alarms * exact.background_hours / 24)
    return max(0, false_alarms - allowed), late_s + false_alarms / 1000


def hold_out_scores(cls: type[Detector], examples: Examples, settings: Settings) -> list[Tested]:
    """With plain scores for margins. Empty if some fold has nothing to learn from."""
    folds = [fold for fold in inner_folds(examples.tracks) if fold.train]
    arguments = [(cls, replace(examples, tracks=f.train), settings) for f in folds]
    fitted = parallel_map(_fit, arguments, "Tuning")
    # With a single seizure, one fold has nothing to learn from, and a guess would be no better.
    if not folds or None in fitted:
        return []
    return [
        span_of(track, each.scores(track.features) / each.score_one)
        for fold, each in zip(folds, fitted, strict=True)
        if each is not None
        for track in fold.test
    ]


def inner_folds(tracks: Sequence[Track], each_patient: bool = False) -> list[Fold]:
    """By patient if two have seizures, else by record if two have, else by stretches of time."""
    for group in (patient_of, record_of):
        if len({group(track) for track in tracks if track.seizures}) > 1:
            return hold_out(tracks, group, None if each_patient and group is patient_of else FOLDS)
    longest_s = sum(track.end_s - track.start_s for track in tracks) / (2 * FOLDS)
    return hold_out([piece for each in tracks for piece in _pieces(each, longest_s)], id, FOLDS)


def _pieces(track: Track, longest_s: float) -> Iterator[Track]:
    start_s = track.start_s
    while start_s < track.end_s:
        ends_s = [s.end_s + LATE_S for s in track.seizures if s.onset_s >= start_s]
        end_s = cut_clear_of_seizures(track, min([start_s + longest_s, *ends_s]))
        yield track.part(start_s, end_s)
        start_s = end_s


def _fit(cls: type[Detector], examples: Examples, settings: Settings) -> Detector | None:
    try:
        with one_blas_thread:
            return cls.fit(examples, settings)
    except NothingToLearnError:
        return None


def span_of(track: Track, scores: Floats | None = None) -> Tested:
    margins = np.empty(0) if scores is None else scores
    return Tested(
        track.recording, track.start_s, track.end_s, track.seizures, (), track.times_s, margins
    )
