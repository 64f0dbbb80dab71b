"""Fills in the page."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from ictus.reports.device_cost import largest_model
from ictus.reports.evaluation import Evaluation
from ictus.reports.events import events_of, worth_a_picture
from ictus.reports.importance import Explained, Importance
from ictus.reports.rendering import render_page, render_part
from ictus.reports.summaries import (
    AS_IT_IS,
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
from ictus.reports.trade_off import sweep, trade_off_picture
from ictus_trainer.base.progress import with_progress
from ictus_trainer.learning.scoring import EARLY_S, LATE_S


def render(explained: Sequence[Explained], notice: str = "") -> bytes:
    """The same evaluations give the same bytes. A `notice` stands above all else."""
    results = [evaluation.to_dict() for evaluation, _ in explained]
    first = explained[0][0]
    parts = [
        Markup(
            render_part(
                "evaluation.html.j2",
                result=result,
                is_alone=len(results) == 1,
                **_contents(result, *each),
            )
            if result["marks_onsets"]
            else render_part("own_figures.html.j2", **_own_contents(result))
        )
        for result, each in zip(results, explained, strict=True)
    ]
    return render_page(
        "page.html.j2",
        notice=notice,
        final=first.trials[0].model if first.protocol == AS_IT_IS else None,
        results=results,
        parts=parts,
        detector_header=DETECTOR_HEADER,
        detector_rows=[detector_row(result) for result in results if result["marks_onsets"]],
        comparison_notes=comparison_notes(results),
    )


def _contents(
    result: Summary, evaluation: Evaluation, importance: Mapping[str, Importance]
) -> dict[str, object]:
    events, is_final = events_of(evaluation.trials), evaluation.protocol == AS_IT_IS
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
        "cost_note": cost_note(evaluation.cost, "this model")
        if is_final
        else cost_note(evaluation.cost),
        "is_final": is_final,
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
