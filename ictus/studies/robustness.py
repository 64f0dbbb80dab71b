"""The patient's held-out EEG under each disturbance of everyday life, at rising levels."""

import itertools
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ictus.studies.study import DETECTION, Plot, Request, Row, Study, tally_columns
from ictus.studies.verdicts import harm, how_little, outcome
from ictus_trainer.base.errors import IctusWarning
from ictus_trainer.base.phrases import count
from ictus_trainer.base.progress import with_progress
from ictus_trainer.evaluation.cross_validation import Trial, cross_validate
from ictus_trainer.evaluation.disturbances import (
    LEAD_IN_S,
    PACKET_FRAMES,
    POP_EVERY_S,
    Disturbance,
    Outcome,
    recomputed,
)
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.model.detection import scored_track
from ictus_trainer.model.model import Model
from ictus_trainer.model.reference import decide
from ictus_trainer.settings import Settings

LATENCY_SLACK_S, FALSE_ALARM_SLACK_S = 1.0, 30.0


@dataclass(frozen=True)
class Kind:
    title: str
    unit: str
    levels: Sequence[float]
    at: Callable[[float], Disturbance]


_FACTORS, _HUMS_UV, _PERCENTS = (1.5, 2, 4, 10), (30, 100, 300, 1000, 3000), (1, 3, 10, 20)
KINDS = {
    "gain_up": Kind("Rise in gain", "times", _FACTORS, lambda x: Disturbance(gain=x)),
    "gain_down": Kind("Fall in gain", "times", _FACTORS, lambda x: Disturbance(gain=1 / x)),
    "hum_50": Kind("Hum at 50 Hz", "uV", _HUMS_UV, lambda x: Disturbance(hum_uv=x)),
    "hum_60": Kind("Hum at 60 Hz", "uV", _HUMS_UV, lambda x: Disturbance(hum_uv=x, hum_hz=60)),
    "noise": Kind("White noise", "uV rms", (5, 10, 20, 50, 100), lambda x: Disturbance(noise_uv=x)),
    "pops": Kind("Electrode pops", "uV", (100, 300, 1000, 3000), lambda x: Disturbance(pop_uv=x)),
    "lost_channels": Kind("Channels lost", "", (1, 2, 4, 8), lambda _: Disturbance(gain=0)),
    "lost_samples": Kind(
        "Samples lost", "%", (1, 5, 10, 25), lambda x: Disturbance(lost_share=x / 100)
    ),
    "clock_fast": Kind("Clock fast", "%", _PERCENTS, lambda x: Disturbance(clock_error=x / 100)),
    "clock_slow": Kind("Clock slow", "%", _PERCENTS, lambda x: Disturbance(clock_error=-x / 100)),
}
# The name of each lasting change when it starts in mid-stream.
MID_STREAM = {"gain_up": "gain_jump", "gain_down": "gain_drop"}
MID_STREAM |= {n: f"{n}_mid_stream" for n in ("hum_50", "hum_60", "noise", "lost_channels")}
KINDS |= {
    later: replace(KINDS[name], title=f"{KINDS[name].title} in mid-stream")
    for name, later in MID_STREAM.items()
}
_NOTES = (
    "The models learn from the EEG as it is. Each held-out recording follows a lead-in of "
    f"{LEAD_IN_S // 60} minutes of the patient's background, repeated if need be. A simulated "
    "disturbance starts with the lead-in or, in mid-stream, halfway through it. False alarms "
    "include the lead-in's, and the hours of background are the held-out EEG's alone.",
    "Detection suffers if a seizure that was found is lost, if there are more false alarms or "
    f"over {FALSE_ALARM_SLACK_S:g} s more of them, or if the mean latency grows by over "
    f"{LATENCY_SLACK_S:g} s.",
    f"A pop strikes one channel every {POP_EVERY_S} s. A lost channel is flat, and those whose "
    f"loss harms most go first. Samples are lost {PACKET_FRAMES} frames at a time, and the "
    "detector is not told.",
)


def run(request: Request) -> Study:
    clean: list[Trial] = []
    runs: dict[str, dict[float | None, list[Outcome]]] = {name: {} for name in ("none", *KINDS)}
    for split in request.splits(most_folds=None):
        if not (own := cross_validate(split, request.settings)):
            continue
        clean += own
        with warnings.catch_warnings(action="ignore", category=IctusWarning):
            for name, level, some in _sweep(split.examples, own, request.settings.seed):
                runs[name].setdefault(level, []).append(some)
    request.require(clean)
    undisturbed = runs["none"][None]
    rows = [
        _row(name, level, Outcome.pooled(each), Outcome.pooled(undisturbed))
        for name, levels in runs.items()
        for level, each in levels.items()
        if len(each) == len(undisturbed)
    ]
    limits = {name: _limit(name, rows) for name in KINDS}
    suffering = [
        f"{_lowered(KINDS[name].title)} ({_amount(name, limit['suffers_at'])})"
        for name, limit in limits.items()
        if limit["suffers_at"] is not None
    ]
    answer = [
        f"Detection withstands {len(KINDS) - len(suffering)} of the {len(KINDS)} disturbances "
        "at every level tried.",
        *[f"It suffers from {', '.join(suffering)}."] * bool(suffering),
        f"Undisturbed, it finds {outcome(rows[0])}.",
        *how_little(rows[0]),
    ]
    summary = [
        (KINDS[name].title, *(_amount(name, x[at]) for at in ("holds_to", "suffers_at")), x["how"])
        for name, x in limits.items()
    ]
    facets = Plot("level", [], "disturbance", kind="facets")
    plots = [
        replace(facets, y=[y], title=title, caption=f"Undisturbed: {caption}.")
        for y, title, caption in (
            ("found", "Seizures found", f"{rows[0]['found']} of {rows[0]['seizures']}"),
            ("false_alarms", "False alarms", f"{rows[0]['false_alarms']}"),
            ("latency_mean_s", "Latency", f"{rows[0]['latency_mean_s'] or 0:.1f} s"),
        )
    ]
    columns = "setting", *DETECTION, "false_alarm_s", "unmonitored_share", "suffers"
    tables = {"Limits": (("Disturbance", "Holds up to", "Suffers at", "How"), summary)}
    return Study("robustness", rows, [*_NOTES], plots, answer, columns, {"limits": limits}, tables)


def _sweep(
    examples: Examples, trials: Sequence[Trial], seed: int
) -> Iterator[tuple[str, float | None, Outcome]]:
    used = {name for trial in trials for name in trial.model.sampling.channels}
    clean = replace(examples, others=()).named([n for n in examples.sampling.channels if n in used])
    yield "none", None, (undisturbed := _rerun(trials, clean, clean))
    names = [name for name in KINDS if name not in MID_STREAM.values()]
    for name in with_progress(names, "Disturbances", len(names)):
        kind = KINDS[name]
        levels = ((x, recomputed(clean, replace(kind.at(x), seed=seed))) for x in kind.levels)
        is_loss = name == "lost_channels"
        for level, changed in _losses(kind, clean, trials, undisturbed) if is_loss else levels:
            yield name, level, _rerun(trials, changed, changed)
            if name in MID_STREAM:
                yield MID_STREAM[name], level, _rerun(trials, clean, changed)


def _losses(
    kind: Kind, clean: Examples, trials: Sequence[Trial], undisturbed: Outcome
) -> Iterator[tuple[float, Examples]]:
    flat, places = recomputed(clean, kind.at(0)), range(len(clean.sampling.channels))

    def without(channels: Sequence[int]) -> Examples:
        pairs = zip(clean.tracks, flat.tracks, strict=True)
        return replace(clean, tracks=[_mixed(*pair, channels) for pair in pairs])

    harms = [harm(_rerun(trials, x, x), undisturbed) for x in (without([p]) for p in places)]
    worst_first = sorted(places, key=harms.__getitem__, reverse=True)
    return ((n, without(worst_first[: int(n)])) for n in kind.levels if n == 1 or n < len(places))


def _mixed(track: Track, flat: Track, channels: Sequence[int]) -> Track:
    features, quality = track.features.copy(), track.quality.copy()
    features[:, channels] = flat.features[:, channels]
    quality[:, channels] = flat.quality[:, channels]
    return replace(track, features=features, quality=quality)


def _rerun(trials: Sequence[Trial], before: Examples, after: Examples) -> Outcome:
    """The EEG is as in `before` for the first half of each lead-in, and then as in `after`."""
    outcomes = []
    for trial in trials:
        places = [after.sampling.channels.index(name) for name in trial.model.sampling.channels]
        for track in map(after.part_like, trial.scored):
            run = *_half_lead_in(before, track), *_half_lead_in(after, track), track
            outcomes.append(_outcome(trial.model, [each.with_channels(places) for each in run]))
    return Outcome.pooled(outcomes)


def _half_lead_in(examples: Examples, held_out: Track) -> Iterator[Track]:
    """Background of the patient's other recordings or, if they have none, of this one."""
    wanted, own = round(LEAD_IN_S / 2 / examples.hop_s), held_out.recording
    tracks = [track for track in examples.tracks if track.recording.patient == own.patient]
    for sources in ([track for track in tracks if track.recording is not own], tracks):
        found = [(t, np.flatnonzero(examples.labels(t, Settings())[1])) for t in sources]
        for track, rows in itertools.cycle(each for each in found if each[1].size):
            rows = rows[:wanted]
            yield replace(track, features=track.features[rows], quality=track.quality[rows])
            if not (wanted := wanted - rows.size):
                return


def _outcome(model: Model, run: Sequence[Track]) -> Outcome:
    """The last of `run` is held out, and the others are its lead-in."""
    features, track = np.concatenate([each.features for each in run]), run[-1]
    decisions = decide(model, features, np.concatenate([each.quality for each in run]))
    first = len(features) - len(track.features)
    held_out = replace(decisions, **{name: v[first:] for name, v in vars(decisions).items()})
    scored = scored_track(model, track, held_out)
    # An alarm that is still on from the lead-in finds no seizure, and counts once.
    is_carried = bool((held_out.alarm & ~held_out.onset)[:1].any())
    own = Outcome.of([replace(scored, alarms=scored.alarms[is_carried:])])
    onsets, in_alarm = int(decisions.onset[:first].sum()), int(decisions.alarm[:first].sum())
    return replace(
        own,
        false_alarms=own.false_alarms + onsets,
        false_alarm_s=Outcome.of_run(scored).false_alarm_s + in_alarm * model.hop_s,
        lead_in_false_alarms=onsets,
        hours=(track.end_s - track.start_s) / 3600,
    )


def _row(name: str, level: float | None, tally: Outcome, undisturbed: Outcome) -> Row:
    kind, (lost, gained, delay_s) = KINDS.get(name), harm(tally, undisturbed)
    longer_s = tally.false_alarm_s - undisturbed.false_alarm_s
    harms = {
        f"{count(lost, 'seizure')} lost": lost > 0,
        count(gained, "more false alarm"): gained > 0,
        f"{longer_s:,.0f} s more in false alarm": longer_s > FALSE_ALARM_SLACK_S,
        f"{delay_s:.1f} s later": delay_s > LATENCY_SLACK_S,
    }
    how = ", ".join(text for text, is_so in harms.items() if is_so)
    return {
        "disturbance": name,
        "level": level,
        "unit": kind and kind.unit,
        **tally_columns(tally),
        "lead_in_false_alarms": tally.lead_in_false_alarms,
        "false_alarm_s": round(tally.false_alarm_s),
        "unmonitored_share": round(tally.unmonitored_hours / tally.hours, 4),
        "suffers": bool(how),
        "how": how or None,
        "group": f"{kind.title} ({kind.unit})".removesuffix(" ()") if kind else "Undisturbed",
        "setting": _amount(name, level) or "as recorded",
    }


def _limit(name: str, rows: Sequence[Row]) -> Row:
    limit: Row = {"unit": KINDS[name].unit, "holds_to": None, "suffers_at": None, "how": None}
    for row in (row for row in rows if row["disturbance"] == name):
        if row["suffers"]:
            return limit | {"suffers_at": row["level"], "how": row["how"]}
        limit["holds_to"] = row["level"]
    return limit


def _amount(name: str, level: float | None) -> str | None:
    return None if level is None else f"{level:,g} {KINDS[name].unit}".replace(" %", "%").strip()


def _lowered(title: str) -> str:
    return title[0].lower() + title[1:]
