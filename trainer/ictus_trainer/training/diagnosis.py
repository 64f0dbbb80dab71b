"""Warns of a model that fails on its own training data, and names the likely cause."""

from collections.abc import Iterator

import numpy as np

from ictus_trainer.base.errors import warn
from ictus_trainer.base.phrases import count, duration, first_few
from ictus_trainer.base.schema import Bools
from ictus_trainer.classifiers.standardiser import flat
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.scoring import EARLY_S
from ictus_trainer.recordings.recording import Seizure
from ictus_trainer.settings import AlarmOptions, Settings
from ictus_trainer.training.budget import plan_within_budget
from ictus_trainer.training.self_check import MOST_ALARM_SHARE, TrainingRun

LEAST_BACKGROUND_HOURS = 1.0
FEWEST_SEIZURES = 3
LEAST_FAULTY_SHARE = 0.25
"""Of the channels' time in a missed seizure, for faults to be blamed."""
GOOD_ALARM_SHARE = 0.05
"""Of the background. A threshold that alarms for longer is not recommended."""
SEARCHED_S, AGREEMENT_S = 300, 10
"""How far from its mark a seizure is looked for, and how alike the errors of marks must be."""


def warn_of_failings(run: TrainingRun, examples: Examples) -> None:
    """`examples` has all the channels that the model could have used."""
    figures, traits = run.figures, run.model.detector.traits
    finds, alarms = ("predicts", "warns") if traits.forecasts else ("finds", "alarms")
    failings = []
    if run.misses_many:
        own = count(figures.seizures, "training seizure")
        failings.append(f"{finds} {figures.found} of its {own}")
    if run.alarms_much:
        failings.append(f"{alarms} through {figures.alarm_share:.0%} of its training background")
    if failings:
        cause = next(_causes(run, examples))
        warn(f"{examples.name}: the model {' and '.join(failings)}. Likely cause: {cause}")
    if figures.background_hours < LEAST_BACKGROUND_HOURS and traits.needs_seizures(run.settings):
        warn(
            f"{examples.name}: only {duration(figures.background_hours)} of background, away from "
            "seizures. Expect false alarms. Add hours of EEG without seizures, awake and asleep."
        )


def _causes(run: TrainingRun, examples: Examples) -> Iterator[str]:
    """Those with the most direct evidence come first. There is always one."""
    traits = run.model.detector.traits
    if run.misses_many and not traits.forecasts:
        yield from _faulty_channels(run)
    if run.alarms_much and not traits.forecasts:
        yield from _long_alarms(run)
    if traits.is_graded and run.settings.alarm.threshold is not None:
        yield from _threshold(run)
    if not traits.forecasts:
        yield from _shifted_marks(run)
        yield from () if run.alarms_much else _alarm_timing(run)
    if traits.is_graded and run.settings.alarm.threshold is None:
        yield from _threshold(run)
    yield from _budget(run, examples)
    yield _no_contrast(run)


def _missed(run: TrainingRun) -> Iterator[tuple[int, Seizure, Bools]]:
    """Each missed seizure, with the place of its track and the decisions that it spans."""
    for place, track in enumerate(run.scored):
        for seizure in track.seizures:
            if track.latency_s(seizure) is None:
                inside = (seizure.onset_s <= track.times_s) & (track.times_s <= seizure.end_s)
                yield place, seizure, inside


def _most(flags: list[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def _faulty_channels(run: TrainingRun) -> Iterator[str]:
    faults = [run.faults[place][inside] for place, _, inside in _missed(run)]
    if _most([own.sum() > LEAST_FAULTY_SHARE * own.size for own in faults]):
        shares = zip(run.model.sampling.channels, np.concatenate(faults).mean(axis=0), strict=True)
        names = [name for name, share in shares if share > LEAST_FAULTY_SHARE] or ["channels"]
        yield (
            f"the signal is faulty during the missed seizures, on {first_few(names, 6)}. "
            "`ictus detect` shows when. Check the electrodes and --uv-per-count, or choose other "
            "--channels."
        )


def _threshold(run: TrainingRun) -> Iterator[str]:
    """Runs the model again at thresholds near the top of its background's scores."""
    model, options, one = run.model, run.settings.alarm, run.model.detector.score_one
    pairs = zip(run.scored, run.is_background, strict=True)
    margins = np.concatenate([track.margins[own] for track, own in pairs])
    if not len(margins):
        return
    now = model.alarm.threshold / one
    tops = np.round(now + np.percentile(margins, [99.9, 99, 95]), 2).tolist()
    for threshold in dict.fromkeys([0.0] * model.detector.traits.forecasts + tops):
        moved = model.model_copy(update={"alarm": model.alarm.at(round(threshold * one))})
        other = TrainingRun.of(moved, run.tracks, run.settings)
        if other.misses_many or other.figures.alarm_share > GOOD_ALARM_SHARE:
            continue
        remedy = f"Try --threshold {threshold:g}"
        if options.threshold is not None:
            remedy += " or leave it out"
        elif options.max_false_alarms is not None and threshold < now:
            remedy = f"Allow more --max-false-alarms, or try --threshold {threshold:g}"
        yield (
            f"its threshold of {now:.3g} is too {'high' if threshold < now else 'low'}. At "
            f"{threshold:g} it gets {other.figures.found} of {other.figures.seizures}, and is in "
            f"alarm for {other.figures.alarm_share:.1%} of the background. {remedy}, and test "
            "it with `ictus evaluate`."
        )


def _shifted_marks(run: TrainingRun) -> Iterator[str]:
    shifts_s = [_shift_s(t, seizure, run.model.hop_s) for t in run.tracks for seizure in t.seizures]
    if len(known_s := [shift_s for shift_s in shifts_s if shift_s is not None]) < 2:
        return
    usual_s = float(np.median(known_s))
    if _most([each is not None and abs(each - usual_s) <= AGREEMENT_S for each in shifts_s]):
        yield (
            f"the marks are misplaced. The EEG changes far more about {abs(usual_s):.0f} s "
            f"{'after' if usual_s > 0 else 'before'} most of them than at them. Check their times "
            "with `ictus inspect`."
        )


def _shift_s(track: Track, seizure: Seizure, hop_s: float) -> float | None:
    """From the mark to a span as long whose features stand out twice as far, if there is one."""
    near = track.part(seizure.onset_s - SEARCHED_S, seizure.end_s + SEARCHED_S)
    length = max(1, round(min(seizure.end_s - seizure.onset_s, SEARCHED_S) / hop_s))
    if len(near.times_s) < 3 * length:
        return None
    features = flat(near.features).astype(float)
    features -= np.median(features, axis=0)
    features /= np.maximum(np.median(np.abs(features), axis=0), 1)
    sums = np.cumsum(features, axis=0)
    contrasts = np.linalg.norm(sums[length:] - sums[:-length], axis=1)
    marked = min(int(np.searchsorted(near.times_s, seizure.onset_s)), len(contrasts) - 1)
    best = int(contrasts.argmax())
    return (best - marked) * hop_s if contrasts[best] > 2 * contrasts[marked] else None


def _alarm_timing(run: TrainingRun) -> Iterator[str]:
    missed = [(run.scored[place], seizure, inside) for place, seizure, inside in _missed(run)]
    run_s = run.model.alarm.run * run.model.hop_s
    epoch_s = run.model.detector.front_end.epoch_frames / run.model.sampling.rate_hz
    if _most([bool(np.asarray(track.is_alarm)[inside].any()) for track, _, inside in missed]):
        yield (
            f"the alarm is already on more than {EARLY_S} s before the missed seizures. Check "
            "whether they are marked late. If they come in clusters, lower --hold-s."
        )
    is_brief = _most(
        [seizure.end_s - seizure.onset_s < run_s + epoch_s for _, seizure, _ in missed]
    )
    is_seen = _most([2 * (t.margins[inside] > 0).sum() > inside.sum() for t, _, inside in missed])
    if is_brief or (is_seen and run.settings.alarm.run_s):
        yield (
            f"the missed seizures do not score high for the {run_s:.3g} s that an alarm takes. "
            "Check their marked ends, or give a shorter --run-s."
        )


def _long_alarms(run: TrainingRun) -> Iterator[str]:
    pairs = zip(run.scored, run.is_background, strict=True)
    in_alarm = [(track, np.asarray(track.is_alarm) & own) for track, own in pairs]
    margins = np.concatenate([track.margins[own] for track, own in in_alarm])
    least_hold_s = run.model.alarm.min_hold * run.model.hop_s
    if least_hold_s > AlarmOptions.hold_s and np.mean(margins > 0) < 0.5:
        yield f"each alarm is held for {least_hold_s:.3g} s or more. Lower --min-hold-s."
    place = int(np.argmax([own.sum() for _, own in in_alarm]))
    worst, own = in_alarm[place]
    elsewhere = sum(map(np.count_nonzero, run.is_background)) - run.is_background[place].sum()
    if len(margins) - own.sum() < min(own.sum(), MOST_ALARM_SHARE * elsewhere):
        yield (
            f"an unmarked seizure or a long artifact in {worst.recording.path}, which holds most "
            f"of that time, from {worst.times_s[own][0]:.0f} s. Mark it, or leave that file out."
        )


def _budget(run: TrainingRun, examples: Examples) -> Iterator[str]:
    offered, budget = len(examples.sampling.channels), run.settings.budget
    unlimited = run.settings.but(flash=None, ram=None, max_channels=None)
    plan, free = (
        plan_within_budget(each, examples.front_end, examples.sampling)
        for each in (run.settings, unlimited)
    )
    if plan.channel_count < free.channel_count or _is_shrunk(plan.settings, run.settings):
        limits = {
            "--flash": budget.flash,
            "--ram": budget.ram,
            "--max-channels": budget.max_channels,
        }
        yield (
            f"the budget is too small. It leaves {plan.channel_count} of "
            f"{count(offered, 'channel')} and this: {run.model.detector.summary()}. "
            f"Raise {' or '.join(name for name, limit in limits.items() if limit)}."
        )


def _is_shrunk(planned: Settings, asked: Settings) -> bool:
    """A plan also fills in what was left open, which is no loss unless it is the kernel."""
    if planned.svm.kernel == "linear" and asked.svm.kernel is None:
        return True
    return any(value not in (None, planned.flat[name]) for name, value in asked.flat.items())


def _no_contrast(run: TrainingRun) -> str:
    traits, seizures = run.model.detector.traits, run.figures.seizures
    channels = first_few(run.model.sampling.channels, 6)
    if not traits.needs_seizures(run.settings):
        return "its fixed thresholds do not suit this EEG. Leave them out, so that they are tuned."
    if traits.forecasts:
        return (
            f"the EEG before these seizures is like the rest on {channels}. Add seizures, or try "
            "another --preictal-s. There may be nothing to forecast from."
        )
    if run.settings.input.channels:
        return (
            f"the seizures do not stand out on {channels}. Choose other --channels, or let "
            "--max-channels choose in their place."
        )
    if 0 < seizures < FEWEST_SEIZURES:
        return f"too few seizures. Give it {FEWEST_SEIZURES} or more, and leave none unmarked."
    return (
        "this detector cannot tell the marked seizures from the background. Check the marks "
        "with `ictus inspect`, and compare detectors with `ictus evaluate`."
    )
