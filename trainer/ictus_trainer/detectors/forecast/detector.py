"""Joins the stages."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.phrases import count
from ictus_trainer.base.schema import INT16_MAX, Bools, Features, Floats, Ints, require, whole
from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.classifiers.standardiser import Scaler, flat
from ictus_trainer.detectors._protocol import Detector, Scale, Traits
from ictus_trainer.detectors.forecast.components import Components
from ictus_trainer.detectors.forecast.eigenspectra import Eigenspectra
from ictus_trainer.detectors.forecast.figures import forecast_figures, forecast_lines
from ictus_trainer.detectors.forecast.folds import leave_one_seizure_out
from ictus_trainer.detectors.forecast.labels import TO_TRAIN, label_examples, warn_of_unplaced
from ictus_trainer.detectors.forecast.smoothing import SCORE_ONE, running_mean
from ictus_trainer.detectors.forecast.timeline import Timeline
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.search import Choice, Search
from ictus_trainer.runtime.alarm import decisions_in
from ictus_trainer.settings import Settings

BLOCKS_OF_A_CLASS = 2000
"""At most so many are learnt from, which bounds the time, the memory and the model file."""


class Forecast(Detector):
    name: Literal["forecast"] = "forecast"
    front_end: Eigenspectra
    smoothing_blocks: int = whole(1, INT16_MAX)
    components: Components
    svm: FloatSvm

    traits = Traits(
        options="kernel penalty gamma low_hz high_hz mains_hz delays components preictal_s "
        "interictal_gap_s smoothing_s warning_s least_lead_s",
        defaults={"low_hz": 0.5, "high_hz": 120.0, "epoch_s": 15.0, "penalty": 1.0, "gamma": 0.5},
        forecasts=True,
        why_host_only="it takes the eigenvalues of eight large matrices for each block, in "
        "floating point",
        caveat="Forecasting has not been validated on real EEG, only on synthetic signals. "
        "Its alarms are warnings that a seizure may follow; do not rely on them or their absence.",
    )

    def search(self, examples: Examples, settings: Settings) -> Search:
        """Each score above the threshold starts a warning, or starts its length anew."""
        warning_s, alarm = settings.forecast.warning_s, settings.alarm
        fixed = Choice(alarm.threshold or 0.0, alarm.run_s or examples.hop_s)
        return Search(replace(alarm, min_hold_s=warning_s, hold_s=warning_s), fixed)

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        timeline, tracks, labels = label_examples(examples, settings)
        warn_of_unplaced(timeline)
        seizures = sum(labels.has_preictal(each) for each, _, _ in timeline.seizures)
        labels.require(TO_TRAIN, seizures, examples.name)
        is_drawn, rng = np.zeros(len(labels.ends_s), bool), np.random.default_rng(settings.seed)
        for members in (labels.is_preictal, labels.is_interictal):
            is_drawn[rng.permutation(np.flatnonzero(members))[:BLOCKS_OF_A_CLASS]] = True
        rows = _rows(tracks, is_drawn)
        components = Components.fit(rows, settings.forecast.components, settings.seed)
        return cls(
            front_end=cls.design_front_end(settings, examples.sampling.rate_hz),
            smoothing_blocks=decisions_in(settings.forecast.smoothing_s, examples.hop_s),
            components=components,
            svm=fit_svm(components.apply(rows), labels.is_preictal[is_drawn], settings),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        kept, features = self.components.axes.shape
        require(features % self.front_end.feature_count == 0, "the axes do not fit the delays")
        require(len(self.svm.scaler.mean) == kept, "the SVM does not fit the components")
        return self

    @property
    def channel_count(self) -> int:
        return int(self.components.axes.shape[1]) // self.front_end.feature_count

    @property
    def scale(self) -> Scale:
        return Scale(SCORE_ONE, window=self.smoothing_blocks)

    def scores(self, features: Features) -> Ints:
        outputs = self.svm.scores(self.components.apply(flat(features)))
        return running_mean(outputs, self.smoothing_blocks)

    def summary(self) -> str:
        kept, features = self.components.axes.shape
        kernel = "linear" if self.svm.vectors is None else "RBF"
        minutes = self.smoothing_blocks * self.front_end.hop_frames / self.front_end.rate_hz / 60
        return (
            f"forecast by the {minutes:.3g} min mean of an SVM ({kernel}) on "
            f"{count(kept, 'component')} of {features:,} eigenvalues"
        )

    def streams(self, tracks: Sequence[Track]) -> list[list[Track]]:
        return Timeline.of(track.recording for track in tracks).runs(tracks)

    own_folds = staticmethod(leave_one_seizure_out)
    own_figures = staticmethod(forecast_figures)
    own_lines = staticmethod(forecast_lines)


def fit_svm(points: Floats, is_preictal: Bools, settings: Settings) -> FloatSvm:
    """Both classes weigh the same in all, so 0 is a fair threshold however rare seizures are."""
    scaler = Scaler.fit(points, least_sigma=1e-3, most_sigma=np.inf)
    return FloatSvm.fit(points, is_preictal, scaler, settings.svm, "balanced")


def _rows(tracks: Sequence[Track], is_drawn: Bools) -> Features:
    each = np.split(is_drawn, np.cumsum([len(track.times_s) for track in tracks])[:-1])
    drawn = (track.features[own] for track, own in zip(tracks, each, strict=True))
    return flat(np.concatenate(list(drawn)))
