"""Fills in the page."""

import base64
from collections.abc import Mapping, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ictus.device_cost import largest_model
from ictus.evaluation import Evaluation
from ictus.report.events import events_of, worth_a_picture
from ictus.report.importance import Explained, Importance
from ictus.report.trade_off import sweep, trade_off_picture
from ictus.summaries import (
    DETECTOR_HEADER,
    OUTCOME_HEADER,
    PATIENT_HEADER,
    Summary,
    comparison_notes,
    cost_note,
    detector_row,
    outcome_rows,
    own_lines,
    patient_row,
    summary_lines,
)
from ictus_trainer.base.phrases import count
from ictus_trainer.base.progress import with_progress
from ictus_trainer.learning.scoring import EARLY_S, LATE_S


def render(explained: Sequence[Explained], notice: str = "") -> bytes:
    """The same evaluations give the same bytes. A `notice` stands above all else."""
    environment = Environment(
        loader=PackageLoader("ictus", "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"data_uri": _data_uri, "counted": count}
    results = [evaluation.to_dict() for evaluation, _ in explained]
    part = environment.get_template("evaluation.html.j2")
    own_part = environment.get_template("own_figures.html.j2")
    parts = [
        Markup(part.render(result=result, is_alone=len(results) == 1, **_contents(result, *each)))
        if result["marks_onsets"]
        else Markup(own_part.render(_own_contents(result)))
        for result, each in zip(results, explained, strict=True)
    ]
    page = environment.get_template("page.html.j2").render(
        notice=notice,
        results=results,
        parts=parts,
        detector_header=DETECTOR_HEADER,
        detector_rows=[detector_row(result) for result in results if result["marks_onsets"]],
        comparison_notes=comparison_notes(results),
    )
    return page.encode(errors="replace")  # a file's name need not be valid Unicode


def _contents(
    result: Summary, evaluation: Evaluation, importance: Mapping[str, Importance]
) -> dict[str, object]:
    events = events_of(evaluation.trials)
    drawn, model = worth_a_picture(events), largest_model(evaluation.trials)
    swept = sweep(evaluation.trials) if model.detector.traits.is_graded else {}
    return {
        "summary": summary_lines(result),
        "patient_header": PATIENT_HEADER,
        "patient_rows": [patient_row(patient) for patient in result["patients"]],
        "events": events,
        "pictures": {each: each.picture() for each in with_progress(drawn, "Drawing", len(drawn))},
        "sweep": swept,
        "trade_off": trade_off_picture(swept) if swept else None,
        "importance": importance,
        "model": model,
        "cost_note": cost_note(evaluation.cost),
        "early_s": EARLY_S,
        "late_s": LATE_S,
    }


def _own_contents(result: Summary) -> dict[str, object]:
    figures = {patient["patient"]: patient["own_figures"] for patient in result["patients"]}
    return {
        "summary": summary_lines(result),
        "outcome_header": OUTCOME_HEADER,
        "patients": [(n, own_lines(result, own), outcome_rows(own)) for n, own in figures.items()],
    }


def _data_uri(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
