"""The maximum-likelihood classifier on all channels together (Shoeb 2003, section 5.3.1)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, Self

import numpy as np

from ictus_trainer.base.schema import Features, Ints
from ictus_trainer.classifiers.edge_cases import Domain
from ictus_trainer.classifiers.kde import DECADE, Kde, kde_footprint
from ictus_trainer.classifiers.rbf import Gaussian
from ictus_trainer.classifiers.standardiser import flat
from ictus_trainer.detectors._bands import AMPLE_KERNELS, KERNEL_OPTIONS, OnBands, kernel_bits
from ictus_trainer.detectors._protocol import Scale, Size
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.search import Search, alarm_search
from ictus_trainer.settings import Settings

AMPLE_VECTORS = 48
LOG10_RATIO = 2.0
"""The thesis's fixed threshold."""


class AllChannelKde(OnBands):
    """A score is log10 of the likelihood ratio."""

    name: Literal["kde"] = "kde"
    kde: Kde

    traits = replace(
        OnBands.traits,
        options=f"{KERNEL_OPTIONS} bandwidth",
        defaults={**AMPLE_KERNELS, "threshold": LOG10_RATIO},
        presets={"shoeb2003": {"threshold": LOG10_RATIO}},
    )

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        dimensions, most = channels * front_end.feature_count, max(2, settings.budget.max_vectors)
        for vectors in range(most, 1, -1):
            footprint = kde_footprint(vectors, dimensions, *kernel_bits(settings))
            is_ample = vectors >= min(AMPLE_VECTORS, most)
            yield Size(settings.but(max_vectors=vectors), footprint, is_ample)

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        return cls(
            front_end=cls.design_front_end(settings, examples.sampling.rate_hz),
            kde=Kde.fit(examples.labelled(settings), settings),
        )

    @property
    def channel_count(self) -> int:
        return self.front_end.channels_in(self.kde.dimensions)

    @property
    def scale(self) -> Scale:
        return Scale(DECADE)

    def scores(self, features: Features) -> Ints:
        return self.kde.scores(flat(features))

    def search(self, examples: Examples, settings: Settings) -> Search:
        def thresholds(_run_s: float, boldness: float) -> list[float]:
            return [LOG10_RATIO - boldness / 2 + decades for decades in (0, 0.5, 1, 2, 3, 4, 6, 9)]

        return alarm_search(settings.alarm, (LOG10_RATIO, 6.0), thresholds)

    @property
    def gaussian(self) -> Gaussian | None:
        return self.kde.gaussian

    def edge_cases(self, domain: Domain, rng: np.random.Generator) -> Iterator[Ints]:
        yield domain.clip(self.kde.edge_rows(rng))

    def footprint(self) -> Footprint:
        return self.kde.footprint()

    def summary(self) -> str:
        return (
            f"kernel densities of {len(self.kde.vectors)} vectors of {self.kde.dimensions} features"
        )


DETECTOR = AllChannelKde
