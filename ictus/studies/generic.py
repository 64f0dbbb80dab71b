"""Trained on other patients against patient-specific: section 7.2 of Shoeb's 2003 thesis."""

from dataclasses import replace

from ictus.studies.study import DETECTION, Plot, Request, Row, Study, detection_columns
from ictus.studies.verdicts import how_little, outcome
from ictus_trainer.base.errors import IctusError
from ictus_trainer.evaluation.cross_validation import (
    Trial,
    by_patient,
    cross_validate,
    run_on,
    scored_tracks,
    splits,
)

TOTAL = "(total)"


def run(request: Request) -> Study:
    recordings, settings, protocol = request.recordings, request.settings, request.protocol
    patients = by_patient(recordings)
    if len(patients) < 2:
        raise IctusError(
            f"{recordings[0].path}: all recordings are of one patient, so there are no others to "
            "learn from. Give at least two patients, each in a folder."
        )
    if protocol.protocol == "patient":
        raise IctusError(
            "--protocol says how this study tests the patient-specific detector. "
            "Choose record or chronological."
        )
    across = replace(request, protocol=replace(protocol, protocol="patient"))
    [cohort] = across.splits(most_folds=None)
    trained_on_others = cross_validate(cohort, settings)
    across.require(trained_on_others)

    rows: list[Row] = []
    paired: dict[str, list[Trial]] = {"generic": [], "specific": []}
    alone: list[Trial] = []
    for patient, own in patients.items():
        [split] = splits(own, settings, replace(protocol, protocol=protocol.protocol or "record"))
        specific = cross_validate(split, settings)
        generic = [
            Trial(trial.model, scored)
            for trial in trained_on_others
            if (scored := [track for track in trial.scored if track.recording.patient == patient])
        ]
        if generic and specific:
            model = generic[0].model
            same_eeg = [cohort.examples.part_like(each) for each in scored_tracks(specific)]
            generic = [Trial(model, run_on(model, replace(cohort.examples, tracks=same_eeg)))]
            paired["generic"] += generic
            paired["specific"] += specific
        else:
            alone += generic
        rows += _rows(patient, {"generic": generic, "specific": specific})
    rows += _rows(TOTAL, paired if paired["generic"] else {"generic": alone})
    notes = [
        f"The {len(patients)} patients were held out of the generic detector in "
        f"{len(cohort.folds)} folds. Name folders of one person with --same-patient.",
        "Where a patient has both rows, they test the same EEG. The totals are of those patients, "
        "if there are any.",
    ]
    totals = {row["training"]: row for row in rows if row["patient"] == TOTAL}
    answer = [f"Trained on other people, the detector finds {outcome(totals['generic'])}"]
    if "specific" in totals:
        answer[0] += f"; trained on the patient, it finds {outcome(totals['specific'])}"
    answer = [f"{answer[0]}.", *how_little(totals["generic"])]
    caption = "Generic detectors learn from the other patients, and specific ones from the patient."
    plot = Plot("patient", DETECTION, "training", (), TOTAL, "Detection for each patient", caption)
    columns = "patient", "training", *DETECTION, "latency_median_s", "background_hours"
    return Study("generic", rows, notes, [plot], answer, columns)


def _rows(patient: str, trials: dict[str, list[Trial]]) -> list[Row]:
    return [
        {"patient": patient, "training": training, **detection_columns(some)}
        for training, some in trials.items()
        if some
    ]
