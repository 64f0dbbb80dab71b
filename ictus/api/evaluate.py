"""`ictus.evaluate`."""

from collections.abc import Sequence
from typing import Any

from ictus.api.inputs import take, training_run
from ictus.cost_options import CostOptions
from ictus.device_cost import device_cost, largest_model
from ictus.evaluation import Evaluation
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.evaluation.cross_validation import (
    cross_validate,
    protocol_name,
    require_trials,
    spans_of,
    splits,
)
from ictus_trainer.evaluation.options import Protocol
from ictus_trainer.files import StrPath
from ictus_trainer.recordings.opening import Inputs
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.settings import Settings


def evaluate(recordings: Inputs, *, report: StrPath | None = None, **options: Any) -> Evaluation:
    """Cross-validates the integer detector on one patient, or on a folder of patients.

    The options are the flags of `ictus evaluate`. `report` names an HTML page to write.
    """
    protocol, cost = take(Protocol, options), take(CostOptions, options)
    with training_run(recordings, options) as opened:
        return _evaluate(opened, resolve_settings(options), protocol, cost)


def _evaluate(
    recordings: Sequence[Recording], settings: Settings, protocol: Protocol, cost: CostOptions
) -> Evaluation:
    name = protocol_name(protocol, settings)
    trials = [
        trial
        for split in splits(recordings, settings, protocol)
        for trial in cross_validate(split, settings)
    ]
    require_trials(trials, recordings, name)
    marked = sum(len(recording.seizures or ()) for recording in recordings)
    tested = sum(len(span.seizures) for span in spans_of(trials))
    measured = device_cost(largest_model(trials), cost.target, cost.compiler)
    return Evaluation(settings, name, trials, marked - tested, measured)
