"""Fills in the page."""

import base64
from collections.abc import Mapping
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from ictus.device_cost import cost_note, largest_model
from ictus.evaluation import Evaluation
from ictus.report.events import events_of, worth_a_picture
from ictus.report.importance import Importance
from ictus.report.trade_off import sweep, trade_off_picture
from ictus.wording import PATIENT_HEADER, patient_row, summary_lines
from ictus_trainer.evaluation.scoring import EARLY_S, LATE_S
from ictus_trainer.progress import with_progress
from ictus_trainer.words import count


def render(evaluation: Evaluation, importance: Mapping[str, Importance], notice: str = "") -> bytes:
    """The same evaluation gives the same bytes. A `notice` stands above all else."""
    result, events = evaluation.to_dict(), events_of(evaluation.trials)
    drawn, results = worth_a_picture(events), sweep(evaluation.trials)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"data_uri": _data_uri, "counted": count}
    template = files(__package__).joinpath("page.html.j2").read_text(encoding="utf-8")
    page = environment.from_string(template).render(
        notice=notice,
        result=result,
        summary=summary_lines(result),
        patient_header=PATIENT_HEADER,
        patient_rows=[patient_row(patient) for patient in result["patients"]],
        events=events,
        pictures={each: each.picture() for each in with_progress(drawn, "Drawing", len(drawn))},
        sweep=results,
        trade_off=trade_off_picture(results),
        importance=importance,
        model=largest_model(evaluation.trials),
        cost_note=cost_note(evaluation.cost),
        early_s=EARLY_S,
        late_s=LATE_S,
    )
    return page.encode(errors="replace")  # a file's name need not be valid Unicode


def _data_uri(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
