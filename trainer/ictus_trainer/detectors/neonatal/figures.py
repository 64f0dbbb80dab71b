"""The measures of the paper's section 3.2."""

from collections.abc import Mapping, Sequence
from typing import Any

from ictus_trainer.evaluation.scoring import HOURS_FOR_A_RATE, Tested
from ictus_trainer.recordings.recording import Seizure
from ictus_trainer.words import count

Span = tuple[float, float]


def figures_of(spans: Sequence[Tested]) -> dict[str, Any]:
    seizures: dict[str, list[bool]] = {}
    false: dict[str, int] = {}
    for span in spans:
        infant, detections = span.recording.patient, _detections(span)
        marked = span.recording.seizures or ()
        seizures.setdefault(infant, []).extend(
            any(_overlap(each, seizure) for each in detections) for seizure in span.seizures
        )
        wrong = sum(not any(_overlap(each, seizure) for seizure in marked) for each in detections)
        false[infant] = false.get(infant, 0) + wrong
    ill = [found for found in seizures.values() if found]
    free = [infant for infant, found in seizures.items() if not found]
    scored, true, infants_found = sum(map(len, ill)), sum(map(sum, ill)), sum(map(any, ill))
    hours = sum(span.end_s - span.start_s for span in spans) / 3600
    return {
        "scored_seizures": scored,
        "true_seizures": true,
        "sensitivity": true / scored if ill else None,
        "mean_sensitivity": sum(sum(each) / len(each) for each in ill) / len(ill) if ill else None,
        "infants_with_seizures": len(ill),
        "infants_found": infants_found,
        "subject_sensitivity": infants_found / len(ill) if ill else None,
        "false_detections": sum(false.values()),
        "hours": round(hours, 4),
        "false_detections_per_hour": round(sum(false.values()) / hours, 2) if hours else None,
        "seizure_free_infants": len(free),
        "seizure_free_infants_with_detection": sum(false[infant] > 0 for infant in free),
    }


def _detections(span: Tested) -> list[Span]:
    """Each alarm from the moment it is raised to its last positive, without the hold after."""
    positive_s = span.times_s[span.margins > 0]
    return [
        (a.onset_s, positive_s[positive_s <= a.onset_s + a.duration_s].max(initial=a.onset_s))
        for a in span.alarms
    ]


def _overlap(detection: Span, seizure: Seizure) -> bool:
    return bool(detection[0] <= seizure.end_s and seizure.onset_s <= detection[1])


def lines_of(figures: Mapping[str, Any]) -> dict[str, str]:
    ill, free, hours = (
        figures[key] for key in ("infants_with_seizures", "seizure_free_infants", "hours")
    )
    lines = {}
    if ill:
        lines["Sensitivity"] = (
            "{true_seizures} of {scored_seizures} overlapped by a detection, {sensitivity:.0%} "
            "(the infants' mean is {mean_sensitivity:.0%})"
        ).format_map(figures)
        lines["Subjects"] = (
            f"a seizure found in {figures['infants_found']} of {count(ill, 'infant')} with one, "
            f"{figures['subject_sensitivity']:.0%}"
        )
    if free:
        flagged = figures["seizure_free_infants_with_detection"]
        lines["Seizure-free"] = f"a detection in {flagged} of {count(free, 'infant')}"
    if hours:
        length = f"{hours:.1f} h" if hours >= 1 else f"{60 * hours:.1f} min"
        lines["Detections"] = (
            f"{figures['false_detections']} false in {length} of EEG, seizures included: "
            f"{figures['false_detections_per_hour']:g} an hour"
        ) + ", on too little to rely on" * (hours < HOURS_FOR_A_RATE)
    return lines
