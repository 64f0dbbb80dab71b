"""`ictus.evaluate`."""

from pathlib import Path
from typing import Any

from ictus.api.inputs import take, training_run
from ictus.cost_options import CostOptions
from ictus.device_cost import device_cost, largest_model
from ictus.evaluation import Evaluation
from ictus.report.destination import check_destination
from ictus.report.importance import Importance, measure_importance
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.evaluation.cross_validation import (
    cross_validate,
    protocol_name,
    require_trials,
    spans_of,
    splits,
)
from ictus_trainer.evaluation.options import Protocol
from ictus_trainer.files import StrPath, write_files
from ictus_trainer.recordings.opening import Inputs


def evaluate(recordings: Inputs, *, report: StrPath | None = None, **options: Any) -> Evaluation:
    """Cross-validates the integer detector on one patient, or on a folder of patients.

    The options are the flags of `ictus evaluate`. `report` names an HTML page to write.
    """
    if report is None:
        return _evaluate(recordings, options, explain=False)[0]
    check_destination(Path(report))
    evaluation, page = evaluate_with_page(recordings, options)
    write_files({Path(report): page})
    return evaluation


def evaluate_with_page(
    recordings: Inputs, options: dict[str, Any], notice: str = ""
) -> tuple[Evaluation, bytes]:
    from ictus.report.page import render

    evaluation, importance = _evaluate(recordings, options, explain=True)
    return evaluation, render(evaluation, importance, notice)


def _evaluate(
    inputs: Inputs, options: dict[str, Any], explain: bool
) -> tuple[Evaluation, dict[str, Importance]]:
    protocol, cost = take(Protocol, options), take(CostOptions, options)
    trials = []
    importance: dict[str, Importance] = {}
    with training_run(inputs, options) as recordings:
        settings = resolve_settings(options)
        for split in splits(recordings, settings, protocol):
            trials += (tried := cross_validate(split, settings))
            if explain:  # now, while this split's features are in memory
                importance |= measure_importance(tried, split.examples, settings)
    name = protocol_name(protocol, settings)
    require_trials(trials, recordings, name)
    marked = sum(len(recording.seizures or ()) for recording in recordings)
    tested = sum(len(span.seizures) for span in spans_of(trials))
    measured = device_cost(largest_model(trials), cost.target, cost.compiler)
    return Evaluation(settings, name, trials, marked - tested, measured), importance
