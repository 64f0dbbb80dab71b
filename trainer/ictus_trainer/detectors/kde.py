"""The maximum-likelihood classifier on all channels together (Shoeb 2003, section 5.3.1)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

from ictus_trainer.classifiers.kde import DECADE, Kde, kde_footprint
from ictus_trainer.classifiers.standardiser import flat
from ictus_trainer.detectors._bands import KERNEL_OPTIONS, OnBands
from ictus_trainer.detectors._protocol import Size
from ictus_trainer.examples import Examples
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.footprint import Footprint
from ictus_trainer.schema import Features, Ints
from ictus_trainer.settings import Settings

AMPLE_VECTORS = 48
LOG10_RATIO = 2.0
"""The thesis's fixed threshold."""


class AllChannelKde(OnBands):
    """A score is log10 of the likelihood ratio."""

    name: Literal["kde"] = "kde"
    kde: Kde

    options: ClassVar[str] = f"{KERNEL_OPTIONS} bandwidth"
    defaults: ClassVar[Mapping[str, Any]] = {"threshold": LOG10_RATIO}
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"shoeb2003": {"threshold": LOG10_RATIO}}
    usual_alarm: ClassVar[tuple[float, float]] = (LOG10_RATIO, 6.0)

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        dimensions, most = channels * front_end.feature_count, max(2, settings.max_vectors)
        for vectors in range(most, 1, -1):
            footprint = kde_footprint(vectors, dimensions, settings.vector_bits, settings.exp_bits)
            is_ample = vectors >= min(AMPLE_VECTORS, most)
            yield Size(replace(settings, max_vectors=vectors), footprint, is_ample)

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
    def score_one(self) -> int:
        return DECADE

    def scores(self, features: Features) -> Ints:
        return self.kde.scores(flat(features))

    def thresholds(self, run_s: float, boldness: float) -> list[float]:
        return [LOG10_RATIO - boldness / 2 + decades for decades in (0, 0.5, 1, 2, 3, 4, 6, 9)]

    def footprint(self) -> Footprint:
        return self.kde.footprint()

    def summary(self) -> str:
        return (
            f"kernel densities of {len(self.kde.vectors)} vectors of {self.kde.dimensions} features"
        )


DETECTOR = AllChannelKde
