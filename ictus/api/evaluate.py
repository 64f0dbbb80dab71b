"""`ictus.evaluate`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ictus.api.inputs import check_output, take, training_run
from ictus.reports.device_cost import device_cost, largest_model
from ictus.reports.evaluation import Comparison, Evaluation
from ictus.reports.importance import Explained, Importance, measure_importance
from ictus_sim.profile.options import CostOptions
from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.files import StrPath, write_files
from ictus_trainer.detectors import detector_class, resolve_settings, warn_of_unused
from ictus_trainer.evaluation.cross_validation import (
    cross_validate,
    protocol_name,
    require_trials,
    scored_tracks,
    splits,
)
from ictus_trainer.evaluation.options import Protocol
from ictus_trainer.recordings.description import describe_seizures
from ictus_trainer.recordings.opening import Inputs
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.settings import Settings
from ictus_trainer.training.departures import warn_of_departures


def evaluate(
    recordings: Inputs, *, report: StrPath | None = None, **options: Any
) -> Evaluation | Comparison:
    """Cross-validates the integer detector on one patient, or on a folder of patients.

    The options are the flags of `ictus evaluate`. `report` names an HTML page to write.
    Several detectors, as in `detector="svm,forest"`, give a Comparison on the same folds.
    """
    if report is None:
        return _result(_evaluate_each(recordings, options, explain=False))
    check_output(report, "report")
    result, page = evaluate_with_page(recordings, options)
    write_files({Path(report): page})
    return result


def evaluate_with_page(
    recordings: Inputs, options: dict[str, Any], notice: str = ""
) -> tuple[Evaluation | Comparison, bytes]:
    from ictus.reports.page import render

    explained = _evaluate_each(recordings, options, explain=True)
    return _result(explained), render(explained, notice)


def _result(explained: Sequence[Explained]) -> Evaluation | Comparison:
    evaluations = [evaluation for evaluation, _ in explained]
    return Comparison(evaluations) if len(evaluations) > 1 else evaluations[0]


def _evaluate_each(inputs: Inputs, options: dict[str, Any], explain: bool) -> list[Explained]:
    protocol, cost = take(Protocol, options), take(CostOptions, options)
    names = _detector_names(options.pop("detector", None))
    with training_run(inputs, options) as recordings:
        each = [resolve_settings({**options, "detector": name}) for name in names]
        _require_comparable([settings.detector for settings in each])
        warn_of_unused(options, each)
        protocol = _one_protocol(protocol, each, recordings)
        explained = [_evaluate(recordings, settings, protocol, cost, explain) for settings in each]
    for evaluation, _ in explained:
        warn_of_departures(options, evaluation.trials[0].model)
    return explained


def _one_protocol(
    protocol: Protocol, each: Sequence[Settings], recordings: Sequence[Recording]
) -> Protocol:
    """Folds follow from the protocol alone, so one protocol gives all the same folds."""
    wanted = {protocol_name(protocol, settings) for settings in each}
    hours = protocol.train_hours, protocol.test_hours
    if wanted != {"chronological"} and hours != (Protocol.train_hours, Protocol.test_hours):
        warn("--train-hours and --test-hours have no effect without --protocol chronological.")
    is_alone = len({recording.patient for recording in recordings}) == 1
    if protocol.protocol or "patient" not in wanted or not (is_alone or len(wanted) > 1):
        return replace(protocol, protocol=wanted.pop())
    for settings in each:
        traits = detector_class(settings.detector).traits
        if traits.learns_from_cohort and traits.needs_seizures(settings):
            warn(
                f"{settings.detector} is meant for unseen patients, but here learns from the "
                "patient's own seizures. To test it on others, use --protocol patient on a cohort."
            )
    return replace(protocol, protocol="record")


def _detector_names(given: str | Sequence[str] | None) -> list[str | None]:
    parts = given.split(",") if isinstance(given, str) else given or ()
    names = dict.fromkeys(name for part in parts if (name := part.strip()))
    return [*names] or [None]


def _require_comparable(names: Sequence[str]) -> None:
    for name in names:
        if len(names) > 1 and detector_class(name).traits.forecasts:
            raise IctusError(
                f"The {name} detector's alarms do not mark onsets, so it shares no folds or "
                f"figures with the others. Evaluate it alone, with --detector {name}."
            )


def _evaluate(
    recordings: Sequence[Recording],
    settings: Settings,
    protocol: Protocol,
    cost: CostOptions,
    explain: bool,
) -> Explained:
    cls, trials = detector_class(settings.detector), []
    importance: dict[str, Importance] = {}
    for split in splits(recordings, settings, protocol):
        trials += (tried := cross_validate(split, settings))
        if explain and not cls.traits.forecasts:  # now, while this split's features are in memory
            importance |= measure_importance(tried, split.examples, settings)
    name = protocol_name(protocol, settings)
    require_trials(trials, recordings, name)
    marked = sum(len(recording.seizures or ()) for recording in recordings)
    tested = sum(len(track.seizures) for track in scored_tracks(trials))
    if cls.traits.forecasts:
        tested = cls.own_figures(scored_tracks(trials), settings)["seizures"]
    measured = device_cost(largest_model(trials), cost.target, cost.compiler)
    channels = dict.fromkeys(name for trial in trials for name in trial.model.sampling.channels)
    taken = {"channels": list(channels), **describe_seizures(recordings)}
    return Evaluation(settings, name, trials, marked - tested, measured, taken), importance
