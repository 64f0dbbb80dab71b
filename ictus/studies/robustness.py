"""The patient's held-out EEG under each disturbance of everyday life, at rising levels."""

import functools
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ictus.studies.study import (
    DETECTION,
    Plot,
    Request,
    Row,
    Study,
    detection_columns,
    how_little,
    outcome,
)
from ictus_trainer.base.errors import IctusWarning
from ictus_trainer.base.phrases import count
from ictus_trainer.base.progress import with_progress
from ictus_trainer.base.schema import Floats
from ictus_trainer.evaluation.cross_validation import (
    Trial,
    cross_validate,
    scored_track,
    scored_tracks,
)
from ictus_trainer.evaluation.disturbances import (
    PACKET_FRAMES,
    POP_EVERY_S,
    Disturbance,
    recomputed,
)
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.scoring import Tally
from ictus_trainer.model.reference import decide
from ictus_trainer.settings import Settings

LATENCY_SLACK_S = 1.0


@dataclass(frozen=True)
class Kind:
    title: str
    unit: str
    levels: Sequence[float]
    at: Callable[[float], Disturbance]
    is_sudden: bool = False
    """If not, the detector has had time to follow the new background."""


_FACTORS, _HUMS_UV, _PERCENTS = (1.5, 2, 4, 10), (30, 100, 300, 1000, 3000), (1, 3, 10, 20)
KINDS = {
    "gain_up": Kind("Lasting rise in gain", "times", _FACTORS, lambda x: Disturbance(gain=x)),
    "gain_down": Kind("Lasting fall in gain", "times", _FACTORS, lambda x: Disturbance(gain=1 / x)),
    "gain_jump": Kind(
        "Sudden rise in gain", "times", _FACTORS[:3], lambda x: Disturbance(gain=x), True
    ),
    "gain_drop": Kind(
        "Sudden fall in gain", "times", _FACTORS[:3], lambda x: Disturbance(gain=1 / x), True
    ),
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
_NOTES = (
    "The models learn from the EEG as it is. Each disturbance is simulated, on the held-out EEG. "
    "A sudden change of gain comes at each recording's first sample. The other disturbances have "
    "lasted, so a detector that follows the background starts from the level that they give it.",
    "Detection suffers if a seizure that was found is lost, if there are more false alarms, or if "
    f"the mean latency grows by over {LATENCY_SLACK_S:g} s.",
    f"A pop strikes one channel every {POP_EVERY_S} s. A lost channel is flat, and those whose "
    f"loss harms most go first. Samples are lost {PACKET_FRAMES} frames at a time, and the "
    "detector is not told.",
)


def run(request: Request) -> Study:
    clean: list[Trial] = []
    trials: dict[tuple[str, float], list[Trial]] = {}
    for split in request.splits(most_folds=None):
        if not (own := cross_validate(split, request.settings)):
            continue
        clean += own
        with warnings.catch_warnings(action="ignore", category=IctusWarning):
            for name, kind in with_progress(KINDS.items(), "Disturbances", len(KINDS)):
                for level, some in _ladder(name, kind, split.examples, own, request.settings.seed):
                    trials.setdefault((name, level), []).extend(some)
    request.require(clean)
    usual = Tally.of(scored_tracks(clean))
    rows = [_row("none", None, clean, usual)]
    rows += [_row(*key, some, usual) for key, some in trials.items() if len(some) == len(clean)]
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
        (
            KINDS[name].title,
            _amount(name, limit["holds_to"]),
            _amount(name, limit["suffers_at"]),
            limit["how"],
        )
        for name, limit in limits.items()
    ]
    plots = [
        Plot(
            "level",
            [y],
            "disturbance",
            title=title,
            caption=f"Undisturbed: {caption}.",
            kind="facets",
        )
        for y, title, caption in (
            ("found", "Seizures found", f"{rows[0]['found']} of {rows[0]['seizures']}"),
            ("false_alarms", "False alarms", f"{rows[0]['false_alarms']}"),
            ("latency_mean_s", "Latency", f"{rows[0]['latency_mean_s'] or 0:.1f} s"),
        )
    ]
    columns = "setting", *DETECTION, "unmonitored_share", "suffers"
    tables = {"Limits": (("Disturbance", "Holds up to", "Suffers at", "How"), summary)}
    return Study("robustness", rows, [*_NOTES], plots, answer, columns, {"limits": limits}, tables)


def _ladder(
    name: str, kind: Kind, examples: Examples, clean: Sequence[Trial], seed: int
) -> Iterator[tuple[float, list[Trial]]]:
    used = dict.fromkeys(name for trial in clean for name in trial.model.sampling.channels)
    examples = replace(examples, others=()).named(
        [n for n in examples.sampling.channels if n in used]
    )
    if name != "lost_channels":
        for level in kind.levels:
            changed = recomputed(examples, replace(kind.at(level), seed=seed))
            yield level, _rerun(clean, changed, None if kind.is_sudden else examples)
        return
    flat, usual = recomputed(examples, kind.at(0)), Tally.of(scored_tracks(clean))

    def without(channels: Sequence[int]) -> list[Trial]:
        tracks = [
            _mixed(*pair, channels) for pair in zip(examples.tracks, flat.tracks, strict=True)
        ]
        return _rerun(clean, replace(examples, tracks=tracks))

    harm = [_harm(Tally.of(scored_tracks(without([place]))), usual) for place in range(len(used))]
    worst_first = sorted(range(len(used)), key=harm.__getitem__, reverse=True)
    for level in kind.levels:
        if level == 1 or level < len(used):
            yield level, without(worst_first[: int(level)])


def _mixed(track: Track, flat: Track, channels: Sequence[int]) -> Track:
    features, quality = track.features.copy(), track.quality.copy()
    features[:, channels], quality[:, channels] = (
        flat.features[:, channels],
        flat.quality[:, channels],
    )
    return replace(track, features=features, quality=quality)


def _rerun(
    trials: Sequence[Trial], changed: Examples, before: Examples | None = None
) -> list[Trial]:
    """Given the EEG from `before`, the background starts as far from usual as it has moved."""
    follows = before and trials[0].model.background and trials[0].model.background.step_q10
    moved = (
        np.rint(_level(changed) - _level(before)).astype(np.int64) if before and follows else None
    )
    rerun = []
    for model, scored in ((trial.model, trial.scored) for trial in trials):
        places = [changed.sampling.channels.index(name) for name in model.sampling.channels]
        tracks = [changed.part_like(each).with_channels(places) for each in scored]
        drifts = 0 if moved is None else moved[places]
        decided = (decide(model, track.features, track.quality, drifts=drifts) for track in tracks)
        rerun.append(Trial(model, [*map(functools.partial(scored_track, model), tracks, decided)]))
    return rerun


def _level(examples: Examples) -> Floats:
    calm = [track.features[examples.labels(track, Settings())[1]] for track in examples.tracks]
    return np.asarray(np.median(np.concatenate(calm), axis=0))


def _harm(tally: Tally, usual: Tally) -> tuple[int, int, float]:
    """Seizures lost, false alarms gained, and the mean delay of the seizures that both find."""
    pairs = [
        (a, b) for a, b in zip(tally.latencies_s, usual.latencies_s, strict=True) if b is not None
    ]
    delays_s = [own_s - usual_s for own_s, usual_s in pairs if own_s is not None]
    gained = tally.false_alarms - usual.false_alarms
    return len(pairs) - len(delays_s), gained, sum(delays_s) / max(1, len(delays_s))


def _row(name: str, level: float | None, trials: Sequence[Trial], usual: Tally) -> Row:
    scored, kind = scored_tracks(trials), KINDS.get(name)
    lost, gained, delay_s = _harm(tally := Tally.of(scored), usual)
    harms = {
        f"{count(lost, 'seizure')} lost": lost > 0,
        count(gained, "more false alarm"): gained > 0,
        f"{delay_s:.1f} s later": delay_s > LATENCY_SLACK_S,
    }
    how = ", ".join(text for text, is_so in harms.items() if is_so)
    return {
        "disturbance": name,
        "level": level,
        "unit": kind and kind.unit,
        **detection_columns(trials),
        "unmonitored_share": round(
            3600 * tally.unmonitored_hours / sum(t.end_s - t.start_s for t in scored), 4
        ),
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
