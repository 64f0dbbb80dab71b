"""What each bit width costs, against a pipeline that is floating point throughout."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from pydantic import ValidationError

from ictus.device_cost import largest_model
from ictus.studies.study import Plot, Request, Row, Study, detection_columns
from ictus.studies.width_sweep import WidthSweep
from ictus_trainer.base.errors import IctusError, NothingToLearnError
from ictus_trainer.base.options import flag
from ictus_trainer.base.schema import Floats
from ictus_trainer.detectors import detector_class, detector_names, resolve_settings
from ictus_trainer.evaluation.cross_validation import Trial, scored_tracks
from ictus_trainer.evaluation.float_pipeline import has_float_pipeline
from ictus_trainer.learning.scoring import ScoredTrack, Tally
from ictus_trainer.model.model import first_cause
from ictus_trainer.settings import Settings

BITS = {
    "adc_bits": (6, 8, 10, 12, 14, 16),
    "tap_bits": (4, 6, 8, 12, 16),
    "feature_bits": (2, 3, 4, 6, 8, 12),
    "vector_bits": (2, 3, 4, 6, 8, 12),
    "coefficient_bits": (4, 6, 8, 12, 16),
    "exp_bits": (0, 1, 3, 5, 8),
}
_RBF_ONLY = ("vector_bits", "exp_bits")
LATENCY_SLACK_S, AGREEMENT_SLACK = 0.1, 0.005
CRITERION = (
    "A setting loses nothing if it matches the float pipeline or the unswept setting: it finds "
    f"every seizure that one finds, at most {LATENCY_SLACK_S:g} s later on average, with no more "
    f"false alarms. Its agreement must also be at most {AGREEMENT_SLACK:g} below the unswept."
)
_RESULTS = (
    "agreement score_error_rms score_error_max seizures found false_alarms background_hours "
    "latency_mean_s latency_median_s flash_bytes loses_nothing refused"
)


@dataclass(frozen=True)
class Judge:
    exact: Sequence[ScoredTrack]
    unswept: Sequence[ScoredTrack]

    def columns(self, trials: Sequence[Trial]) -> Row:
        scored = scored_tracks(trials)
        errors = _margins(scored) - _margins(self.exact)
        return {
            "agreement": round(self._agreement(scored), 5),
            "score_error_rms": round(float(np.sqrt(np.mean(errors**2))), 5),
            "score_error_max": round(float(np.abs(errors).max()), 5),
            **detection_columns(trials),
            "flash_bytes": largest_model(trials).footprint.flash_bytes,
            "loses_nothing": self.loses_nothing(scored),
        }

    def loses_nothing(self, scored: Sequence[ScoredTrack]) -> bool:
        agrees = self._agreement(scored) >= self._agreement(self.unswept) - AGREEMENT_SLACK
        peers = Tally.of(self.exact), Tally.of(self.unswept)
        return agrees and any(_matches(Tally.of(scored), peer) for peer in peers)

    def _agreement(self, scored: Sequence[ScoredTrack]) -> float:
        return float(np.mean((_margins(scored) > 0) == (_margins(self.exact) > 0)))


def run(request: Request) -> Study:
    settings = request.settings
    _require_float_pipeline(settings.detector)
    every = request.splits()
    sweeps = [sweep for split in every if (sweep := WidthSweep.of(split, settings)).unswept]
    unswept = [trial for sweep in sweeps for trial in sweep.unswept]
    request.require(unswept)
    judge = Judge([track for sweep in sweeps for track in sweep.in_float()], scored_tracks(unswept))
    own = _own_widths(settings, all(sweep.settings.svm.kernel == "linear" for sweep in sweeps))

    @cache
    def results(*changes: tuple[str, int]) -> Row:
        try:
            trials = (
                [t for sweep in sweeps for t in sweep.at(dict(changes))] if changes else unswept
            )
        except ValidationError as error:
            return {"loses_nothing": False, "refused": first_cause(error)}
        except NothingToLearnError:
            return {"loses_nothing": False, "refused": "the ADC's step leaves the EEG flat"}
        return judge.columns(trials)

    def row(width: str, widths: Mapping[str, int]) -> Row:
        measured = results(*(item for item in widths.items() if item not in own.items()))
        return {
            "width": width,
            "bits": widths.get(width),
            **(dict.fromkeys(_RESULTS.split()) | measured),
            "flags": train_flags(settings, widths),
        }

    swept = [row(name, {name: bits}) for name in own for bits in sorted({*BITS[name], own[name]})]
    smallest = smallest_widths(swept, own, lambda widths: row("", widths)["loses_nothing"])
    rows = [row("unswept", {}), *swept, row("smallest", smallest)]
    exact = detection_columns([replace(unswept[0], scored=list(judge.exact))])
    findings = {
        "float": exact,
        "criterion": CRITERION,
        "smallest": {**smallest, "flags": rows[-1]["flags"]},
    }
    notes = [
        "The float pipeline finds {found} of {seizures}. False alarms: {false_alarms}. "
        "Mean latency in seconds: {latency_mean_s}.".format_map(exact),
        "Each fold keeps the threshold, run and channels of its unswept model; train tunes anew.",
        "Flash is an estimated upper bound for the largest fold's model.",
        CRITERION,
        f"The smallest setting that loses nothing, run as a whole: {' '.join(rows[-1]['flags'])}",
        "It was chosen on these test seizures, so confirm it on others.",
    ]
    panels = "agreement score_error_rms found false_alarms latency_mean_s flash_bytes"
    plot = Plot("bits", panels.split(), series="width", logarithmic=("score_error_rms",))
    return Study("quantization", rows, notes, plot, findings)


def smallest_widths(
    swept: Sequence[Row], own: Mapping[str, int], holds: Callable[[dict[str, int]], bool]
) -> dict[str, int]:
    """Narrows each width until its first loss, then widens the worst until all hold together."""
    ladders: dict[str, list[Row]] = {name: [] for name in own}
    for name, ladder in ladders.items():
        for row in reversed([r for r in swept if r["width"] == name and r["bits"] <= own[name]]):
            if not row["loses_nothing"]:
                break
            ladder.append(row)
    # At the top of every ladder is the unswept setting, which holds by definition.
    while not holds(widths := {name: ladder[-1]["bits"] for name, ladder in ladders.items()}):
        narrowed = (ladder for ladder in ladders.values() if len(ladder) > 1)
        max(narrowed, key=lambda ladder: ladder[-1]["score_error_rms"]).pop()
    return widths


def train_flags(settings: Settings, widths: Mapping[str, int]) -> list[str]:
    """The widths, after whatever the user chose that `train` would not assume."""
    given, plain = settings.flat, Settings().flat
    sources = ("detector", "preset", "max_false_alarms")  # these change other defaults
    chosen = {name: given[name] for name in sources if given[name] != plain[name]}
    assumed = resolve_settings(chosen).flat
    chosen |= {name: value for name, value in given.items() if value != assumed[name]}
    return [word for name, value in {**chosen, **widths}.items() for word in _words(name, value)]


def _words(name: str, value: Any) -> list[str]:
    if name == "background":
        return [flag(name), *(str(recording.path) for recording in value)]
    return [flag(name), ",".join(value) if isinstance(value, tuple) else str(value)]


def _own_widths(settings: Settings, is_linear: bool) -> dict[str, int]:
    own = settings.flat | {"feature_bits": settings.widths.feature_bits or (12 if is_linear else 8)}
    return {name: own[name] for name in BITS if not (is_linear and name in _RBF_ONLY)}


def _matches(tally: Tally, peer: Tally) -> bool:
    delays_s = [
        np.inf if own_s is None else own_s - peer_s
        for own_s, peer_s in zip(tally.latencies_s, peer.latencies_s, strict=True)
        if peer_s is not None
    ]
    is_prompt = sum(delays_s) <= LATENCY_SLACK_S * len(delays_s)
    return is_prompt and tally.false_alarms <= peer.false_alarms


def _margins(scored: Sequence[ScoredTrack]) -> Floats:
    return np.concatenate([track.margins for track in scored])


def _require_float_pipeline(detector: str) -> None:
    if not has_float_pipeline(detector_class(detector)):
        able = [name for name in detector_names() if has_float_pipeline(detector_class(name))]
        raise IctusError(
            f"The {detector} detector has no float pipeline to compare with: that needs one SVM "
            f"on the filter bank. Choose --detector from {', '.join(able)}."
        )
