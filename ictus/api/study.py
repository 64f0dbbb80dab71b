"""`ictus.study`."""

import importlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ictus.api.inputs import check_output, take, training_run
from ictus.studies import NAMES
from ictus.studies.study import Request, Study
from ictus_sim.profile.options import CostOptions
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import StrPath, write_files
from ictus_trainer.base.options import as_flag, options_of, parse_options
from ictus_trainer.detectors import resolve_settings, warn_of_unused
from ictus_trainer.evaluation.cross_validation import by_patient
from ictus_trainer.evaluation.options import Protocol
from ictus_trainer.recordings.channels.offsets import with_reading_caveat
from ictus_trainer.recordings.opening import Inputs, as_list
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.settings import Settings


def study(
    name: str,
    recordings: Inputs,
    output: StrPath | None = None,
    *,
    report: StrPath | None = None,
    **options: Any,
) -> Study:
    """Runs a study. The folder `output` gets it as CSV, JSON and PNG, and `report` as HTML."""
    if name not in NAMES:
        raise IctusError(f"There is no study '{name}'. Choose from {', '.join(NAMES)}.")
    if output is not None and Path(output).is_file():
        raise IctusError(f"{output}: is a file. Name a folder for the study's tables and plots.")
    check_output(report, "report")
    protocol, cost = take(Protocol, options), take(CostOptions, options)
    module = importlib.import_module(f"ictus.studies.{name.replace('-', '_')}")
    recordings, reading = as_list(recordings), _reading_flags(options)
    with training_run(recordings, options) as opened:
        settings = resolve_settings(options)
        warn_of_unused(options, [settings])
        patients = list(by_patient(opened))
        are_paths = len(patients) == 1 and all(each.file for each in opened)
        inputs = [*(map(str, recordings) if are_paths else ["PATIENT"]), *reading]
        result: Study = module.run(Request(opened, settings, protocol, cost, options, inputs))
    result.notes.extend(filter(None, [with_reading_caveat("", opened)]))
    files: dict[Path, str | bytes] = {}
    if output is not None:
        from ictus.studies.plots import draw_all

        files[Path(output, f"{name}.csv")] = result.to_csv()
        files[Path(output, f"{name}.json")] = json.dumps(result.to_dict(), indent=2) + "\n"
        files[Path(output, f"{name}.png")] = draw_all(result)
    if report is not None:
        from ictus.studies.page import render

        files[Path(report)] = render(result, patients)
    write_files(files)
    return result


def _reading_flags(options: Mapping[str, Any]) -> list[str]:
    """Without those that training shares, which a study's own flags give."""
    own = options_of(Reading).keys() - options_of(Settings).keys()
    given = parse_options(Reading, {name: options[name] for name in options if name in own})
    return [word for name, value in given.items() for word in as_flag(name, value)]
