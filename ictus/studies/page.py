"""A study as an HTML page."""

import re
from collections.abc import Sequence

from ictus.reports.rendering import render_page
from ictus.studies.columns import groups, label, typeset
from ictus.studies.plots import draw
from ictus.studies.study import Study
from ictus_trainer.base.phrases import count

_QUESTIONS = {
    "quantization": "How few bits will do?",
    "robustness": "What can the detector withstand?",
    "channels": "How few channels will do?",
    "learning-curve": "How many seizures does training need?",
    "generic": "Does it pay to train on the patient?",
}


def render(study: Study, patients: Sequence[str]) -> bytes:
    return render_page(
        "study.html.j2",
        study=study,
        typeset=typeset,
        command=re.split(r" (?=-)", study.findings.get("command", "")),
        question=_QUESTIONS[study.name],
        who=patients[0] if len(patients) == 1 else count(len(patients), "patient"),
        figures=[(plot, draw(study, plot)) for plot in study.plots],
        header=[label(column) for column in study.columns],
        groups=list(groups(study)),
    )
