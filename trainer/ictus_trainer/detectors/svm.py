"""One SVM over the band energies of all channels: Shoeb's spatially dependent architecture."""

from typing import Literal, Self

from pydantic import model_validator

from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.classifiers.linear import Linear
from ictus_trainer.classifiers.quantised_svm import QuantisedSvm
from ictus_trainer.classifiers.standardiser import Scaler, flat
from ictus_trainer.detectors._protocol import Detector
from ictus_trainer.examples import Examples
from ictus_trainer.features.filter_bank import FilterBank
from ictus_trainer.footprint import Footprint
from ictus_trainer.schema import Features, Floats, Ints, require
from ictus_trainer.settings import Settings


class Svm(Detector):
    name: Literal["svm"] = "svm"
    front_end: FilterBank
    svm: QuantisedSvm

    @classmethod
    def design_front_end(cls, settings: Settings, rate_hz: float) -> FilterBank:
        return FilterBank.design(settings, rate_hz)

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        features, is_seizure = examples.labelled(settings)
        rows = flat(features)
        original = FloatSvm.fit(rows, is_seizure, Scaler.fit(rows), settings)
        return cls(
            front_end=cls.design_front_end(settings, examples.sampling.rate_hz),
            svm=QuantisedSvm.quantise(original, rows, settings),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        bands = len(self.front_end.levels)
        require(self.svm.dimensions % bands == 0, f"expected {bands} features for each channel")
        return self

    @property
    def channel_count(self) -> int:
        return self.svm.dimensions // len(self.front_end.levels)

    @property
    def score_one(self) -> int:
        return self.svm.classifier.score_one

    def scores(self, features: Features) -> Ints:
        return self.svm.scores(flat(features))

    def float_scores(self, features: Features) -> Floats:
        return self.svm.original.scores(flat(features))

    def footprint(self) -> Footprint:
        return self.svm.footprint()

    def summary(self) -> str:
        classifier, size = self.svm.classifier, f"{self.svm.dimensions} features"
        if isinstance(classifier, Linear):
            return f"linear SVM on {size}"
        return f"RBF SVM with {len(classifier.vectors)} support vectors of {size}"


DETECTOR = Svm
