"""Fills in the page."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from ictus.reports.device_cost import largest_model
from ictus.reports.evaluation import Evaluation
from ictus.reports.events import events_of, worth_a_picture
from ictus.reports.importance import Explained, Importance
from ictus.reports.rendering import render_page, render_part
from ictus.reports.summaries import AS_IT_IS, Summary
from ictus.reports.trade_off import sweep, trade_off_picture
from ictus_trainer.base.progress import with_progress
from ictus_trainer.learning.scoring import EARLY_S, LATE_S


def render(explained: Sequence[Explained], notice: str = "") -> bytes:
    """The same evaluations give the same bytes. A `notice` stands above all else."""
    results = [evaluation.to_dict() for evaluation, _ in explained]
    parts = [
        Markup(_part(result, *each, is_alone=len(results) == 1))
        for result, each in zip(results, explained, strict=True)
    ]
    first = explained[0][0]
    final = first.trials[0].model if first.protocol == AS_IT_IS else None
    return render_page("page.html.j2", notice=notice, final=final, results=results, parts=parts)


def _part(
    result: Summary, evaluation: Evaluation, importance: Mapping[str, Importance], is_alone: bool
) -> str:
    if not result["marks_onsets"]:
        return render_part("own_figures.html.j2", result=result)
    events = events_of(evaluation.trials)
    drawn, model = worth_a_picture(events), largest_model(evaluation.trials)
    swept = sweep(evaluation.trials) if model.detector.traits.is_graded else {}
    return render_part(
        "evaluation.html.j2",
        result=result,
        is_alone=is_alone,
        is_final=evaluation.protocol == AS_IT_IS,
        events=events,
        pictures={each: each.picture() for each in with_progress(drawn, "Drawing", len(drawn))},
        sweep=swept,
        trade_off=trade_off_picture(swept) if swept else None,
        importance=importance,
        model=model,
        early_s=EARLY_S,
        late_s=LATE_S,
    )
