"""The three stages as one detector."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import Features, Ints, require
from ictus_trainer.detectors._protocol import Detector, Scale, Traits
from ictus_trainer.detectors.neonatal.columns import HOP_S, Column
from ictus_trainer.detectors.neonatal.figures import figures_of, lines_of
from ictus_trainer.detectors.neonatal.front_end import FIXED, Segmenter
from ictus_trainer.detectors.neonatal.layout import Layout, paper_montage
from ictus_trainer.detectors.neonatal.learning import (
    LEVELS,
    UNTUNED_LEVEL,
    at_level,
    fit_networks,
    midway,
)
from ictus_trainer.detectors.neonatal.review import Candidate, Review
from ictus_trainer.detectors.neonatal.rulesets import GROWTH_HOPS
from ictus_trainer.detectors.neonatal.segments import KINDS, Classifier, hits_of
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.search import Choice, Search
from ictus_trainer.settings import Settings

_HOLD_S = (GROWTH_HOPS + 1) * HOP_S
"""As far as ruleset 4 reaches, so that what it adds never raises a second alarm."""
_ALARM = {"run_s": HOP_S, "min_hold_s": _HOLD_S, "hold_s": _HOLD_S}
_SCORE_ONE = 100


class Neonatal(Detector):
    """A score is 1 where a segment makes a seizure known or adds to one, and -1 elsewhere."""

    name: Literal["neonatal"] = "neonatal"
    front_end: Segmenter
    layout: Layout
    type_a: Classifier
    type_c: Classifier

    traits = Traits(
        options="hop_s",
        defaults={**FIXED, **_ALARM, "onset_s": 0.0},
        montage=paper_montage,
        learns_from_cohort=True,
        is_graded=False,
        why_host_only="it takes spectra and wavelet transforms in floating point, and its rules "
        "look back over hours",
    )

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        layout = Layout.of(examples.sampling.channels)
        type_a, type_c = (at_level(n, UNTUNED_LEVEL) for n in fit_networks(examples, settings))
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
    def scale(self) -> Scale:
        return Scale(_SCORE_ONE)

    def search(self, examples: Examples, settings: Settings) -> Search:
        """A score is yes or no, so the networks' level is tuned in place of the threshold."""
        run_s = settings.alarm.run_s or 0
        choices = [Choice(0, run_s, level) for level in LEVELS]
        return Search(
            settings.alarm, Choice(0, run_s, UNTUNED_LEVEL), choices, midway, Neonatal._at
        )

    def _at(self, level: float) -> Self:
        networks = {"type_a": self.type_a.network, "type_c": self.type_c.network}
        return self.model_copy(update={name: at_level(n, level) for name, n in networks.items()})

    def _review(self, features: Features) -> Review:
        return Review(features, hits_of(features, (self.type_a, self.type_c)), self.layout)

    def scores(self, features: Features) -> Ints:
        return np.where(self._review(features).in_seizure, _SCORE_ONE, -_SCORE_ONE)

    def candidates(self, tracks: Sequence[Track], names: Sequence[str]) -> tuple[Candidate, ...]:
        segment_s, found = self.front_end.epoch_frames / self.front_end.rate_hz, list[Candidate]()
        for track in tracks:
            review = self._review(track.features)
            found += review.candidates(track.times_s.tolist(), segment_s, names)
        return tuple(found)

    def summary(self) -> str:
        return f"three-stage neonatal detector, with segments good above {self.type_a.good:g}"

    own_figures = staticmethod(figures_of)
    own_lines = staticmethod(lines_of)
