"""One SVM over the band energies of all channels: Shoeb's spatially dependent architecture."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, Self

import numpy as np

from ictus_trainer.base.schema import Features, Ints
from ictus_trainer.classifiers.edge_cases import Domain, at_margins
from ictus_trainer.classifiers.linear import Linear, linear_footprint
from ictus_trainer.classifiers.quantised_svm import QuantisedSvm
from ictus_trainer.classifiers.rbf import Gaussian, rbf_footprint
from ictus_trainer.classifiers.screen import screen_footprint
from ictus_trainer.classifiers.standardiser import Standardiser, flat
from ictus_trainer.detectors._bands import SVM_OPTIONS, OnBands, kernel_bits
from ictus_trainer.detectors._protocol import Scale, Size
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.scoring import ScoredTrack, Tally
from ictus_trainer.learning.search import Search, alarm_search
from ictus_trainer.settings import PLAIN, Settings

AMPLE_VECTORS = 32
LOWEST_THRESHOLD, LOWEST_IF_NEEDED = -0.35, -0.5
AMPLE_HOURS, FEW_CHANNELS = 2, 4
"""Tuning may go lower where hours of background show the cost, and with few channels, on which
a seizure scores less because it is harder to tell from the simulated artifacts."""


class Svm(OnBands):
    name: Literal["svm"] = "svm"
    svm: QuantisedSvm

    traits = replace(
        OnBands.traits,
        options=" ".join([SVM_OPTIONS, *PLAIN, "evidence_s"]),
        presets={"shoeb2003": {}, "low-latency": {}},
        is_loadable=True,
    )

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        dimensions = channels * front_end.feature_count
        scaling = Standardiser.footprint(dimensions)
        linear = settings.but(kernel="linear"), scaling + linear_footprint(dimensions)
        if settings.svm.kernel == "linear":
            yield Size(*linear)
            return
        if settings.robust.screen == "on":
            scaling += screen_footprint(dimensions)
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

    def search(self, examples: Examples, settings: Settings) -> Search:
        if settings.robust.evidence == "off" or settings.alarm.run_s:
            return alarm_search(settings.alarm)
        # No instant may be enough by itself, though it shows in every hop of an epoch.
        least_s = max(settings.alarm.evidence_s, (self.front_end.epoch_hops + 0.2) * examples.hop_s)
        hours = Tally.of([*map(ScoredTrack.of, examples.tracks)]).background_hours
        may_go_lower = hours >= AMPLE_HOURS or self.channel_count <= FEW_CHANNELS
        lowest = LOWEST_IF_NEEDED if may_go_lower else LOWEST_THRESHOLD

        def thresholds(_run_s: float, boldness: float) -> list[float]:
            least = lowest - round(boldness) / 10
            return [least, *(tenths / 10 for tenths in range(-9, 13) if tenths / 10 > least + 0.01)]

        def amounts_s(boldness: float) -> list[float]:
            return [least_s] + [2 * least_s, 4 * least_s] * (boldness < 0)

        search = alarm_search(settings.alarm, (lowest, least_s), thresholds, amounts_s)
        return replace(search, adds_evidence=True)

    @property
    def channel_count(self) -> int:
        return self.front_end.channels_in(self.svm.dimensions)

    @property
    def scale(self) -> Scale:
        return Scale(self.svm.classifier.score_one)

    def scores(self, features: Features) -> Ints:
        return self.svm.scores(flat(features))

    @property
    def gaussian(self) -> Gaussian | None:
        return self.svm.gaussian

    def edge_cases(self, domain: Domain, rng: np.random.Generator) -> Iterator[Ints]:
        yield domain.clip(self.svm.edge_rows(rng))
        if screen := self.svm.screen:
            scale = self.svm.standardiser

            def margins(rows: Features) -> Ints:
                return screen.scores(scale.apply(rows), scale.bits)

            yield from at_margins(margins, self.svm.edge_rows(rng), rng, (-1, 0))

    def footprint(self) -> Footprint:
        return self.svm.footprint()

    def summary(self) -> str:
        classifier, size = self.svm.classifier, f"{self.svm.dimensions} features"
        if isinstance(classifier, Linear):
            return f"linear SVM on {size}"
        return f"RBF SVM with {len(classifier.vectors)} support vectors of {size}"


DETECTOR = Svm
