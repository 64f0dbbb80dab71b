"""`ictus.train`."""

from typing import Any

from ictus.api.inputs import check_output, training_run
from ictus_trainer.base.files import StrPath
from ictus_trainer.detectors import resolve_settings, warn_of_unused
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.description import describe_seizures
from ictus_trainer.recordings.opening import Inputs
from ictus_trainer.training import fitting as training
from ictus_trainer.training.departures import warn_of_departures


def train(recordings: Inputs, output: StrPath | None = None, **options: Any) -> Model:
    """Fits and quantises a model, and writes it to `output` if that is given.

    The options are the flags of `ictus train`, as in `kernel="linear"` or `uv_per_count=0.5`.
    """
    return train_and_describe(recordings, output, options)[0]


def train_and_describe(
    recordings: Inputs, output: StrPath | None, options: dict[str, Any]
) -> tuple[Model, dict[str, Any]]:
    """With what it took from the files, which the model itself must not name."""
    check_output(output, "model")
    with training_run(recordings, options) as opened:
        settings = resolve_settings(options)
        warn_of_unused(options, [settings])
        model = training.train(opened, settings)
    warn_of_departures(options, model)
    if output is not None:
        model.save(output)
    return model, {"channels": list(model.sampling.channels), **describe_seizures(opened)}
