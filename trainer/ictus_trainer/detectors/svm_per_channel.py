"""An SVM for each channel of a contiguous group."""

from dataclasses import replace
from typing import Literal, Self

from pydantic import model_validator

from ictus_trainer.base.schema import require
from ictus_trainer.classifiers.linear import linear_footprint
from ictus_trainer.classifiers.quantised_svm import QuantisedSvm
from ictus_trainer.classifiers.rbf import Rbf, rbf_footprint
from ictus_trainer.classifiers.standardiser import Standardiser
from ictus_trainer.detectors._bands import SVM_OPTIONS, kernel_bits
from ictus_trainer.detectors._per_channel import PerChannel
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.learning.examples import Labelled
from ictus_trainer.settings import Settings


class SvmPerChannel(PerChannel):
    name: Literal["svm-per-channel"] = "svm-per-channel"
    machines: tuple[QuantisedSvm, ...]

    traits = replace(PerChannel.traits, options=SVM_OPTIONS)

    @classmethod
    def fit_machine(cls, one_channel: Labelled, settings: Settings) -> QuantisedSvm:
        return QuantisedSvm.fit(one_channel, settings)

    @classmethod
    def machine_footprint(cls, settings: Settings, vectors: int, dimensions: int) -> Footprint:
        if settings.svm.kernel == "linear":
            return Standardiser.footprint(dimensions) + linear_footprint(dimensions)
        rbf = rbf_footprint(vectors, dimensions, *kernel_bits(settings))
        return Standardiser.footprint(dimensions) + rbf

    @model_validator(mode="after")
    def _check(self) -> Self:
        classifiers = [machine.classifier for machine in self.machines]
        kernels = {(c.gaussian, c.vector_bits) if isinstance(c, Rbf) else None for c in classifiers}
        require(len(kernels) == 1, "the channels' SVMs must share one kernel")
        require(not any(each.screen for each in self.machines), "a channel has no screen")
        return self

    def summary(self) -> str:
        kernel = "RBF" if isinstance(self.machines[0].classifier, Rbf) else "linear"
        return f"votes of {len(self.machines)} channels' {kernel} SVMs"


DETECTOR = SvmPerChannel
