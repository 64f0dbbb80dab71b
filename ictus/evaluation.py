"""The result of `evaluate`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ictus_trainer.detectors import detector_class
from ictus_trainer.evaluation.cross_validation import Trial, spans_of
from ictus_trainer.evaluation.scoring import Tally, Tested, szcore_scores
from ictus_trainer.settings import Settings


@dataclass(frozen=True)
class Evaluation:
    """How one detector did on EEG that its models never saw."""

    settings: Settings
    protocol: str
    trials: Sequence[Trial]
    untested_seizures: int
    """Those that the protocol could only train on."""
    cost: dict[str, Any] | None

    @property
    def spans(self) -> list[Tested]:
        return spans_of(self.trials)

    @property
    def by_patient(self) -> dict[str, list[Tested]]:
        patients: dict[str, list[Tested]] = {}
        for span in self.spans:
            patients.setdefault(span.recording.patient, []).append(span)
        return dict(sorted(patients.items()))

    def to_dict(self) -> dict[str, Any]:
        cls = detector_class(self.settings.detector)
        return {
            "detector": self.settings.detector,
            "caveat": cls.caveat or None,
            "marks_onsets": cls.marks_onsets,
            "protocol": self.protocol,
            "folds": len(self.trials),
            **(_summary(self.spans) if cls.marks_onsets else {}),
            "own_figures": cls.own_figures(self.spans, self.settings),
            "untested_seizures": self.untested_seizures,
            "cost": self.cost,
            "patients": [
                {"patient": name, **_summary(spans), **_events(spans)}
                if cls.marks_onsets
                else {"patient": name, "own_figures": cls.own_figures(spans, self.settings)}
                for name, spans in self.by_patient.items()
            ],
        }


@dataclass(frozen=True)
class Comparison:
    """Several detectors on the same folds."""

    evaluations: Sequence[Evaluation]

    def to_dict(self) -> dict[str, Any]:
        return {"detectors": [evaluation.to_dict() for evaluation in self.evaluations]}


def _summary(spans: Sequence[Tested]) -> dict[str, Any]:
    return {**Tally.of(spans).to_dict(), "szcore": szcore_scores(spans)}


def _events(spans: Sequence[Tested]) -> dict[str, Any]:
    spans = sorted(spans, key=lambda span: (span.recording.path, span.start_s))
    return {
        "each_seizure": [
            {
                "path": str(span.recording.path),
                **vars(seizure),
                "latency_s": span.latency_s(seizure),
            }
            for span in spans
            for seizure in span.seizures
        ],
        "each_false_alarm": [
            {"path": str(span.recording.path), **vars(alarm)}
            for span in spans
            for alarm in span.false_alarms
        ],
    }
