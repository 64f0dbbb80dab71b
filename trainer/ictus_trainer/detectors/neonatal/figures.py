"""The measures of the paper's section 3.2."""

from collections.abc import Mapping, Sequence
from typing import Any

from ictus_trainer.base.phrases import count, duration
from ictus_trainer.learning.scoring import HOURS_FOR_A_RATE, Interval, ScoredTrack
from ictus_trainer.recordings.recording import Seizure


def figures_of(scored: Sequence[ScoredTrack], settings: object = None) -> dict[str, Any]:
    seizures: dict[str, list[bool]] = {}
    false: dict[str, int] = {}
    for track in scored:
        infant, detections = track.recording.patient, _detections(track)
        marked = track.recording.seizures or ()
        seizures.setdefault(infant, []).extend(
            any(_overlap(each, seizure) for each in detections) for seizure in track.seizures
        )
        wrong = sum(not any(_overlap(each, seizure) for seizure in marked) for each in detections)
        false[infant] = false.get(infant, 0) + wrong
    ill = [found for found in seizures.values() if found]
    free = [infant for infant, found in seizures.items() if not found]
    total, true, infants_found = sum(map(len, ill)), sum(map(sum, ill)), sum(map(any, ill))
    hours = sum(track.end_s - track.start_s for track in scored) / 3600
    return {
        "scored_seizures": total,
        "true_seizures": true,
        "sensitivity": true / total if ill else None,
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


def _detections(track: ScoredTrack) -> list[Interval]:
    """Each alarm from the moment it is raised to its last positive, without the hold after."""
    positive_s = track.times_s[track.margins > 0]
    return [
        (a.onset_s, positive_s[positive_s <= a.onset_s + a.duration_s].max(initial=a.onset_s))
        for a in track.alarms
    ]


def _overlap(detection: Interval, seizure: Seizure) -> bool:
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
        lines["Detections"] = (
            f"{figures['false_detections']} false in {duration(hours)} of EEG, seizures included: "
            f"{figures['false_detections_per_hour']:g} an hour"
        ) + ", on too little to rely on" * (hours < HOURS_FOR_A_RATE)
    return lines
