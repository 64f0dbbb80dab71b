"""`ictus.study`."""

import importlib
import json
from pathlib import Path
from typing import Any

from ictus.api.inputs import take, training_run
from ictus.cost_options import CostOptions
from ictus.studies import NAMES
from ictus.studies.study import Request, Study
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import StrPath, write_files
from ictus_trainer.detectors import resolve_settings, warn_of_unused
from ictus_trainer.evaluation.options import Protocol
from ictus_trainer.recordings.channels.offsets import with_reading_caveat
from ictus_trainer.recordings.opening import Inputs


def study(name: str, recordings: Inputs, output: StrPath | None = None, **options: Any) -> Study:
    """Runs a study. The folder `output` gets its table as CSV and JSON, and its plots as PNG."""
    if name not in NAMES:
        raise IctusError(f"There is no study '{name}'. Choose from {', '.join(NAMES)}.")
    if output is not None and Path(output).is_file():
        raise IctusError(f"{output}: is a file. Name a folder for the study's tables and plots.")
    protocol, cost = take(Protocol, options), take(CostOptions, options)
    module = importlib.import_module(f"ictus.studies.{name.replace('-', '_')}")
    with training_run(recordings, options) as opened:
        settings = resolve_settings(options)
        warn_of_unused(options, [settings])
        result: Study = module.run(Request(opened, settings, protocol, cost))
    result.notes.extend(filter(None, [with_reading_caveat("", opened)]))
    if output is not None:
        from ictus.studies.plots import draw

        write_files(
            {
                Path(output, f"{name}.csv"): result.to_csv(),
                Path(output, f"{name}.json"): json.dumps(result.to_dict(), indent=2) + "\n",
                Path(output, f"{name}.png"): draw(result),
            }
        )
    return result
