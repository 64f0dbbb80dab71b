"""`ictus.score`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ictus.api.inputs import check_output, reading_for, take
from ictus.reports.device_cost import device_cost
from ictus.reports.evaluation import Evaluation
from ictus.reports.summaries import AS_IT_IS
from ictus_sim.profile.options import CostOptions, ScoreLimits
from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.files import StrPath, write_files
from ictus_trainer.base.options import flag
from ictus_trainer.base.parallel import parallel_map, workers
from ictus_trainer.base.phrases import and_more
from ictus_trainer.evaluation.cross_validation import Trial, run_on
from ictus_trainer.learning.examples import Examples, require_annotations
from ictus_trainer.learning.scoring import Tally, total_faulty_s
from ictus_trainer.model.detection import tracks_for
from ictus_trainer.model.loading import load_model
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.description import describe_seizures
from ictus_trainer.recordings.fingerprint import sha256_of
from ictus_trainer.recordings.opening import Inputs, fit_to_learn_from, open_recordings
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.settings import Settings


@dataclass(frozen=True)
class Score:
    """How a finished model did on annotated recordings."""

    evaluation: Evaluation
    trained_on: tuple[str, ...] | None
    """Those of the recordings that it learnt from. None if the model does not record them."""
    failures: tuple[str, ...]
    """Each limit that it missed, in words."""

    @property
    def ok(self) -> bool:
        return not self.failures

    @property
    def faulty_s(self) -> dict[str, float] | None:
        """For each channel that was ever faulty. None if the model does not look for faults."""
        return total_faulty_s(self.evaluation.scored)

    def to_dict(self) -> dict[str, Any]:
        figures = self.evaluation.to_dict()
        return {
            "model": f"{self.evaluation.trials[0].model.id:08x}",
            **{name: value for name, value in figures.items() if name not in ("folds", "cost")},
            "trained_on": None if self.trained_on is None else list(self.trained_on),
            "failures": list(self.failures),
            "ok": self.ok,
        }


def score(
    model: Model | StrPath, recordings: Inputs, *, report: StrPath | None = None, **options: Any
) -> Score:
    """Seizures found, latency, false alarms and time not monitored, for a model as it is.

    The options are the flags of `ictus score`, as in `min_sensitivity=0.9`.
    """
    model, limits = load_model(model), take(ScoreLimits, options)
    check_output(report, "report")
    if model.detector.traits.forecasts and limits != ScoreLimits():
        raise IctusError(f"The {model.detector.name} detector marks no onsets. Give it no limits.")
    reading = reading_for(model, options)
    opened = fit_to_learn_from(open_recordings(recordings, reading), reading)
    if not opened:
        raise IctusError("There is no annotated recording to score. Name a file or a folder.")
    require_annotations(opened)
    with workers():
        tracks, seen = tracks_for(model, opened), _trained_on(model, opened)
    examples = Examples(model.sampling, model.detector.front_end, tracks, recordings=opened)
    trial, settings = Trial(model, run_on(model, examples)), _settings_of(model)
    taken = {"channels": list(model.sampling.channels), **describe_seizures(opened)}
    marked = sum(len(recording.seizures or ()) for recording in opened)
    untested = marked - sum(len(track.seizures) for track in trial.scored)
    cost = device_cost(model, CostOptions.target, None) if report else None
    evaluation = Evaluation(settings, AS_IT_IS, [trial], untested, cost, taken)
    failures = tuple(_failures(Tally.of(trial.scored), opened, limits))
    if report is not None:
        from ictus.reports.importance import measure_importance
        from ictus.reports.page import render

        explains = not model.detector.traits.forecasts
        importance = measure_importance([trial], examples, settings) if explains else {}
        notices = [f"Failed: {each}." for each in failures] + [_overlap(seen)] * bool(seen)
        write_files({Path(report): render([(evaluation, importance)], " ".join(notices))})
    return Score(evaluation, seen, failures)


def _settings_of(model: Model) -> Settings:
    """Those that say how it is scored and which epochs are seizure."""
    defaults = Settings()
    known = {**vars(defaults.forecast), "onset_s": None, "onset_share": None}
    own = {name: value for name, value in model.training.settings.items() if name in known}
    return defaults.but(**own, detector=model.detector.name)


def _trained_on(model: Model, recordings: Sequence[Recording]) -> tuple[str, ...] | None:
    if (learnt := model.training.recordings_sha256) is None:
        warn(
            "The model does not record what it learnt from. "
            "Make sure that these recordings are new to it."
        )
        return None
    hashes = parallel_map(sha256_of, [(recording,) for recording in recordings], "Hashing")
    seen = tuple(str(r.path) for r, own in zip(recordings, hashes, strict=True) if own in learnt)
    if seen:
        warn(_overlap(seen))
    return seen


def _overlap(paths: Sequence[str] | None) -> str:
    return (
        f"{and_more(paths or [''])}: was in the model's training, so these figures are too good. "
        "Score it on other recordings, or use `ictus evaluate`."
    )


def _failures(tally: Tally, recordings: Sequence[Recording], limits: ScoreLimits) -> Iterator[str]:
    """A limit that the recordings cannot test is missed: a gate must not pass on nothing."""
    summary, hours = tally.to_dict(), tally.background_hours
    recorded_s = sum(stretch.duration_s for each in recordings for stretch in each.stretches)
    per_day = 24 * tally.false_alarms / hours if hours else None
    measured = {
        "min_sensitivity": ("sensitivity", summary["sensitivity"]),
        "max_false_alarms": ("false alarms a day", per_day),
        "max_latency_s": ("median latency", summary["latency_median_s"]),
        "max_unmonitored": ("time not monitored", 3600 * tally.unmonitored_hours / recorded_s),
    }
    for name, (what, value) in measured.items():
        if (limit := getattr(limits, name)) is None:
            continue
        if value is None:
            yield f"{what} cannot be measured here, so {flag(name)} {limit:g} is not shown"
        elif value < limit if name.startswith("min") else value > limit:
            yield f"{what} {value:.4g} misses {flag(name)} {limit:g}"
