"""`ictus evaluate`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ictus
from ictus.cli.flags import Json, Paths, Report, with_options
from ictus.cli.output import Result, finish, table
from ictus.reports.summaries import (
    DETECTOR_HEADER,
    OUTCOME_HEADER,
    PATIENT_HEADER,
    comparison_notes,
    detector_row,
    outcome_rows,
    own_lines,
    patient_row,
    summary_lines,
)
from ictus_sim.profile.options import CostOptions
from ictus_trainer.evaluation.options import Protocol, Workers
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.settings import Settings


@with_options(Protocol, Settings, Reading, CostOptions, Workers)
def command(
    paths: Paths,
    report: Report = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Cross-validate: seizures found, false alarms and latency on held-out EEG.

    Name several detectors, as in --detector svm,forest, to compare them on the same folds.
    """
    finish(ictus.evaluate(paths, report=report, **options).to_dict(), as_json, evaluation_text)


def evaluation_text(result: Result) -> Iterator[str]:
    if "detectors" in result:
        yield from table(DETECTOR_HEADER, map(detector_row, result["detectors"]))
        yield from ("", *comparison_notes(result["detectors"]))
        return
    patients = result["patients"]
    if not result["marks_onsets"]:
        yield from table(OUTCOME_HEADER, outcome_rows(result["own_figures"]))
        for patient in patients if len(patients) > 1 else ():
            yield from ("", patient["patient"])
            yield from _labelled(own_lines(result, patient["own_figures"]))
    elif len(patients) > 1:
        yield from table(PATIENT_HEADER, map(patient_row, patients))
    else:
        rows = (
            (Path(each["path"]).name, f"{each['onset_s']:g}", _latency(each["latency_s"]))
            for each in patients[0]["each_seizure"]
        )
        yield from table(("seizure in", "onset s", "latency s"), rows)
    yield ""
    yield from _labelled(summary_lines(result))


def _labelled(lines: dict[str, str]) -> Iterator[str]:
    return (f"{label:13}{text}" for label, text in lines.items())


def _latency(latency_s: float | None) -> str:
    return "missed" if latency_s is None else f"{latency_s:.1f}"
