"""Seizures predicted, false predictions, time in warning, and how chance compares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any, Self

import numpy as np

from ictus_trainer.base.phrases import count
from ictus_trainer.detectors.forecast.chance import chance_of_at_least
from ictus_trainer.detectors.forecast.labels import Labels
from ictus_trainer.detectors.forecast.smoothing import has_score
from ictus_trainer.detectors.forecast.timeline import Timeline
from ictus_trainer.learning.scoring import ScoredTrack, Tally
from ictus_trainer.settings import Settings


@dataclass(frozen=True)
class _Patient:
    each_seizure: list[dict[str, Any]]
    false_predictions: int
    hours: float
    """In which there was a score, outside seizures and their aftermath."""
    warning_hours: float
    interictal_hours: float
    interictal_warning_hours: float

    @classmethod
    def of(cls, scored: Sequence[ScoredTrack], settings: Settings) -> Self:
        timeline = Timeline.of(track.recording for track in scored)
        scored = sorted(
            scored, key=lambda track: timeline.origins_s[track.recording] + track.start_s
        )
        ends_s = np.concatenate([timeline.origins_s[s.recording] + s.times_s for s in scored])
        margins = np.concatenate([track.margins for track in scored])
        is_scored = has_score(margins)
        is_on = np.concatenate([np.asarray(track.is_alarm, bool) for track in scored])
        labels = Labels.of(ends_s, timeline, _block_s(scored, settings), settings.forecast)
        carries_on = np.append(False, is_on[:-1] & (np.diff(ends_s) <= labels.longest_step_s))
        began = np.maximum.accumulate(np.where(carries_on, 0, np.arange(len(is_on))))

        each_seizure = []
        for seizure, recording, marked in timeline.seizures:
            outcome, lead_s = "not tested", None
            if blocks := labels.deciding_blocks(seizure, is_scored):
                outcome = "predicted" if is_on[blocks].all() else "missed"
                if outcome == "predicted":
                    lead_s = round(float(seizure.onset_s - ends_s[began[blocks.start]]), 1)
            where = {"path": str(recording.path), **vars(marked)}
            each_seizure.append({**where, "outcome": outcome, "lead_s": lead_s})

        counted, interictal = is_scored & ~labels.is_aftermath, is_scored & labels.is_interictal
        times = counted, counted & is_on, interictal, interictal & is_on
        hours = (float(each.sum() * labels.block_s / 3600) for each in times)
        # A warning that only runs out in interictal time, as after a seizure, predicts nothing.
        false = np.unique(began[interictal & is_on & (margins > 0)])
        return cls(each_seizure, len(false), *hours)


def forecast_figures(scored: Sequence[ScoredTrack], settings: Settings) -> dict[str, Any]:
    names = sorted({track.recording.patient for track in scored})
    patients = [
        _Patient.of([track for track in scored if track.recording.patient == name], settings)
        for name in names
    ]
    each_seizure = [seizure for patient in patients for seizure in patient.each_seizure]
    leads_s = [seizure["lead_s"] for seizure in each_seizure if seizure["outcome"] == "predicted"]
    shares = [
        patient.warning_hours / patient.hours
        for patient in patients
        for seizure in patient.each_seizure
        if seizure["outcome"] != "not tested"
    ]
    false = sum(patient.false_predictions for patient in patients)
    hours = {
        name: sum(getattr(patient, name) for patient in patients)
        for name in ("hours", "warning_hours", "interictal_hours", "interictal_warning_hours")
    }
    daily = Tally([], false, hours["interictal_hours"]).daily_interval()
    return {
        "seizures": len(shares),
        "predicted": len(leads_s),
        "lead_median_s": round(median(leads_s), 1) if leads_s else None,
        "false_predictions": false,
        "false_predictions_per_hour": _ratio(false, hours["interictal_hours"]),
        "false_predictions_per_hour_interval": daily and [round(each / 24, 3) for each in daily],
        **{name: round(value, 4) for name, value in hours.items()},
        "warning_share": _ratio(hours["warning_hours"], hours["hours"]),
        "chance_probability": chance_of_at_least(len(leads_s), shares),
        "each_seizure": each_seizure,
    }


def forecast_lines(figures: Mapping[str, Any]) -> dict[str, str]:
    predicted = f"{figures['predicted']} of {count(figures['seizures'], 'seizure')}"
    if figures["predicted"]:
        predicted += f", a median of {figures['lead_median_s'] / 60:.1f} min ahead"
    false = "unknown: no interictal EEG was scored"
    if interval := figures["false_predictions_per_hour_interval"]:
        false = (
            f"{count(figures['false_predictions'], 'prediction')} in "
            f"{figures['interictal_hours']:.1f} h of interictal EEG: "
            f"{figures['false_predictions_per_hour']:.2g} an hour "
            f"(95% interval {interval[0]:.2g} to {interval[1]:.2g})"
        )
    return {
        "Predicted": predicted,
        "False": false,
        "In warning": f"{figures['warning_hours']:.1f} of {figures['hours']:.1f} h "
        f"({figures['warning_share'] or 0:.1%}); "
        f"{figures['interictal_warning_hours']:.1f} h of it interictal",
        "Chance": f"p = {figures['chance_probability']:.2g} that as much time in warning, "
        "placed at random, would predict as many",
    }


def _block_s(scored: Sequence[ScoredTrack], settings: Settings) -> float:
    """A block is a whole number of frames, so it may differ a little from --epoch-s."""
    steps_s = (track.times_s[1] - track.times_s[0] for track in scored if len(track.times_s) > 1)
    return float(next(steps_s, settings.features.epoch_s))


def _ratio(part: float, whole: float) -> float | None:
    return round(part / whole, 4) if whole else None
