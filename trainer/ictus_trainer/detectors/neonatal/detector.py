"""The three stages as one detector."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.detectors._protocol import Candidate, Detector
from ictus_trainer.detectors.neonatal.columns import HOP_S, SEGMENT_HOPS, Column
from ictus_trainer.detectors.neonatal.figures import figures_of, lines_of
from ictus_trainer.detectors.neonatal.front_end import Segmenter
from ictus_trainer.detectors.neonatal.layout import Layout, paper_montage
from ictus_trainer.detectors.neonatal.learning import fit_classifiers
from ictus_trainer.detectors.neonatal.review import Review
from ictus_trainer.detectors.neonatal.rulesets import GROWTH_HOPS
from ictus_trainer.detectors.neonatal.segments import KINDS, Classifier, hits_of
from ictus_trainer.errors import IctusError
from ictus_trainer.evaluation.scoring import Tested
from ictus_trainer.examples import Examples
from ictus_trainer.options import flag
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.schema import Features, Ints, require
from ictus_trainer.settings import Settings
from ictus_trainer.tracks import Track

_FIXED = {"epoch_s": SEGMENT_HOPS * HOP_S, "hop_s": HOP_S, "threshold": 0.0}
_HOLD_S = (GROWTH_HOPS + 1) * HOP_S
"""As far as ruleset 4 reaches, so that what it adds never raises a second alarm."""
_SCORE_ONE = 100


class Neonatal(Detector):
    """A score is 1 where a segment makes a seizure known or adds to one, and -1 elsewhere."""

    name: Literal["neonatal"] = "neonatal"
    front_end: Segmenter
    layout: Layout
    type_a: Classifier
    type_c: Classifier

    options: ClassVar[str] = "hop_s"
    defaults: ClassVar[Mapping[str, Any]] = {
        **_FIXED,
        "onset_s": 0.0,
        "run_s": HOP_S,
        "min_hold_s": _HOLD_S,
        "hold_s": _HOLD_S,
    }
    usual_alarm: ClassVar[tuple[float, float]] = (0.0, HOP_S)
    is_graded: ClassVar[bool] = False
    learns_from_cohort: ClassVar[bool] = True
    why_host_only: ClassVar[str] = (
        "it takes spectra and wavelet transforms in floating point, and its rules look back over "
        "hours"
    )

    @classmethod
    def own_channels(cls, recordings: Sequence[Recording]) -> tuple[str, ...] | None:
        return paper_montage(recordings)

    @classmethod
    def design_front_end(cls, settings: Settings, rate_hz: float) -> Segmenter:
        for name, value in _FIXED.items():
            if getattr(settings, name) not in (None, value):
                raise IctusError(
                    f"The neonatal detector's rules are made for {flag(name)} {value:g}. Leave it "
                    "so; --max-false-alarms makes it stricter or bolder."
                )
        return Segmenter.design(settings, rate_hz)

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        layout = Layout.of(examples.sampling.channels)
        type_a, type_c = fit_classifiers(examples, settings, layout)
        front_end = cls.design_front_end(settings, examples.sampling.rate_hz)
        return cls(front_end=front_end, layout=layout, type_a=type_a, type_c=type_c)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for kind, classifier in zip(KINDS, (self.type_a, self.type_c), strict=True):
            inputs = kind.network_inputs(np.ones((1, len(Column))), np.ones(1)).shape[1]
            fits = len(classifier.network.hidden_weights) == inputs
            require(fits, f"expected {inputs} inputs to the Type {kind.name} network")
        return self

    @property
    def channel_count(self) -> int:
        return self.layout.channel_count

    @property
    def score_one(self) -> int:
        return _SCORE_ONE

    def thresholds(self, run_s: float, boldness: float) -> list[float]:
        """`fit` has tuned the networks' cutoffs instead."""
        return [0.0]

    def _review(self, features: Features) -> Review:
        return Review(features, hits_of(features, (self.type_a, self.type_c)), self.layout)

    def scores(self, features: Features) -> Ints:
        return np.where(self._review(features).in_seizure, _SCORE_ONE, -_SCORE_ONE)

    def candidates(self, track: Track, channels: Sequence[str]) -> list[Candidate]:
        ends_s = track.times_s.tolist()
        segment_s = self.front_end.epoch_frames / self.front_end.rate_hz
        return [
            Candidate(
                start_s=ends_s[verdict.first] - segment_s,
                end_s=ends_s[verdict.last],
                channels=tuple(channels[index] for index in verdict.channels),
                kept=verdict.kept,
                rule=verdict.rule,
                decided_s=ends_s[verdict.decided_at],
            )
            for verdict in self._review(track.features).verdicts
        ]

    def summary(self) -> str:
        return f"three-stage neonatal detector, with segments good above {self.type_a.good:g}"

    @classmethod
    def own_figures(cls, spans: Sequence[Tested], settings: Settings) -> dict[str, Any]:
        return figures_of(spans)

    @classmethod
    def own_lines(cls, figures: Mapping[str, Any]) -> dict[str, str]:
        return lines_of(figures)
