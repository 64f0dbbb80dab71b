"""A random forest over the median magnitudes of all channels (James, Xie and Eslambolchilar)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.phrases import count
from ictus_trainer.base.schema import Features, Ints, require
from ictus_trainer.classifiers.edge_cases import Domain
from ictus_trainer.classifiers.forest import LEAF, Forest, forest_footprint, grow_forest
from ictus_trainer.classifiers.standardiser import flat
from ictus_trainer.detectors._bands import BANK_OPTIONS
from ictus_trainer.detectors._protocol import DeviceDetector, Scale, Size
from ictus_trainer.features.band_medians import BandMedians
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.search import Search, alarm_search
from ictus_trainer.settings import Settings

MAJORITY, RUN_S = 0.5, 6.0
AMPLE_LEAVES, AMPLE_TREES = 8, 15
_EPOCHS = {"high_hz": 16.0, "hop_s": 2.0, "onset_s": 0.0}


class RandomForest(DeviceDetector):
    """A score is the share of the trees that vote for a seizure."""

    name: Literal["forest"] = "forest"
    front_end: BandMedians
    forest: Forest

    traits = replace(
        DeviceDetector.traits,
        options=f"{BANK_OPTIONS} trees max_leaves feature_ratio background_ratio",
        defaults={**_EPOCHS, "onset_share": 1 / 3, "threshold": MAJORITY, "run_s": RUN_S},
        presets={"shoeb2003": {"threshold": MAJORITY}},
    )

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        """Smaller trees first, then fewer of them."""
        ample_leaves = min(AMPLE_LEAVES, settings.budget.max_leaves)
        shapes = [
            (settings.forest.trees, n) for n in range(settings.budget.max_leaves, ample_leaves, -1)
        ]
        shapes += [(trees, ample_leaves) for trees in range(settings.forest.trees, 0, -1)]
        for trees, leaves in shapes:
            smaller = settings.but(trees=trees, max_leaves=leaves)
            is_ample = trees >= min(AMPLE_TREES, settings.forest.trees)
            yield Size(smaller, forest_footprint(trees, trees * (leaves - 1)), is_ample)

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        return cls(
            front_end=cls.design_front_end(settings, examples.sampling.rate_hz),
            forest=Forest.of(grow_forest(examples.labelled(settings), settings)),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        is_reachable = self.forest.thresholds.max(initial=0) < 2**self.front_end.bits
        require(is_reachable, "a threshold is wider than a feature")
        return self

    @property
    def channel_count(self) -> int:
        return self.front_end.channels_in(self.forest.dimensions)

    @property
    def scale(self) -> Scale:
        return Scale(one := 2 * self.forest.tree_count, highest_threshold=1 - 1 / one)

    def scores(self, features: Features) -> Ints:
        # Two for each vote, so that the threshold of a majority is a whole number.
        return 2 * self.forest.scores(flat(features))

    def search(self, examples: Examples, settings: Settings) -> Search:
        def thresholds(_run_s: float, boldness: float) -> list[float]:
            return [tenths / 10 for tenths in range(max(2, 5 - round(boldness)), 10)]

        return alarm_search(settings.alarm, (MAJORITY, RUN_S), thresholds)

    def edge_cases(self, domain: Domain, rng: np.random.Generator) -> Iterator[Ints]:
        """The lowest and the highest features that reach each leaf, and some between."""
        nodes, size = iter(self.forest.nodes.tolist()), self.forest.dimensions

        def corners(node: list[int], low: Ints, high: Ints) -> Iterator[Ints]:
            feature, threshold = node
            if feature == LEAF:
                yield np.array([low, high, np.where(rng.random(size) < 0.5, low, high)])
                return
            is_it = np.arange(size) == feature
            yield from corners(next(nodes), low, np.where(is_it, threshold, high))
            yield from corners(next(nodes), np.where(is_it, threshold + 1, low), high)

        top = 2**self.front_end.bits - 1
        for root in nodes:
            yield from corners(root, np.zeros(size, np.int64), np.full(size, top))

    def footprint(self) -> Footprint:
        return self.forest.footprint()

    def summary(self) -> str:
        trees, nodes = self.forest.tree_count, len(self.forest.nodes)
        return f"random forest of {count(trees, 'tree')} with {count(nodes, 'node')}"


DETECTOR = RandomForest
