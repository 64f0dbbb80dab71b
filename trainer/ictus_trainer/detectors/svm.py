"""One SVM over the band energies of all channels: Shoeb's spatially dependent architecture."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, Self

from ictus_trainer.base.schema import Features, Floats, Ints
from ictus_trainer.classifiers.linear import Linear, linear_footprint
from ictus_trainer.classifiers.quantised_svm import QuantisedSvm
from ictus_trainer.classifiers.rbf import rbf_footprint
from ictus_trainer.classifiers.standardiser import Standardiser, flat
from ictus_trainer.detectors._bands import SVM_OPTIONS, OnBands, kernel_bits
from ictus_trainer.detectors._protocol import Scale, Size
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.learning.examples import Examples
from ictus_trainer.settings import Settings

AMPLE_VECTORS = 32


class Svm(OnBands):
    name: Literal["svm"] = "svm"
    svm: QuantisedSvm

    traits = replace(OnBands.traits, options=SVM_OPTIONS)

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        dimensions = channels * front_end.feature_count
        scaling = Standardiser.footprint(dimensions)
        linear = settings.but(kernel="linear"), scaling + linear_footprint(dimensions)
        if settings.svm.kernel == "linear":
            yield Size(*linear)
            return
        ample = min(AMPLE_VECTORS, settings.budget.max_vectors)
        for vectors in range(settings.budget.max_vectors, 0, -1):
            if vectors == ample - 1 and settings.svm.kernel is None:
                yield Size(*linear, is_ample=False)  # better than a starved RBF
                return
            rbf = rbf_footprint(vectors, dimensions, *kernel_bits(settings))
            yield Size(settings.but(max_vectors=vectors), scaling + rbf, vectors >= ample)

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        return cls(
            front_end=cls.design_front_end(settings, examples.sampling.rate_hz),
            svm=QuantisedSvm.fit(examples.labelled(settings), settings),
        )

    @property
    def channel_count(self) -> int:
        return self.front_end.channels_in(self.svm.dimensions)

    @property
    def scale(self) -> Scale:
        return Scale(self.svm.classifier.score_one)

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
