"""A random forest over the median magnitudes of all channels (James, Xie and Eslambolchilar)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from ictus_trainer.classifiers.forest import Forest, forest_footprint, grow_forest
from ictus_trainer.classifiers.standardiser import flat
from ictus_trainer.detectors._bands import BANK_OPTIONS
from ictus_trainer.detectors._protocol import Detector, Size
from ictus_trainer.examples import Examples
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.features.median_bank import MedianBank
from ictus_trainer.footprint import Footprint
from ictus_trainer.schema import Features, Ints, require
from ictus_trainer.settings import Settings
from ictus_trainer.words import count

MAJORITY, RUN_S = 0.5, 6.0
AMPLE_LEAVES, AMPLE_TREES = 8, 15


class RandomForest(Detector):
    """A score is the share of the trees that vote for a seizure."""

    name: Literal["forest"] = "forest"
    front_end: MedianBank
    forest: Forest

    options: ClassVar[str] = f"{BANK_OPTIONS} trees max_leaves feature_ratio background_ratio"
    defaults: ClassVar[Mapping[str, Any]] = {
        "high_hz": 16.0,
        "hop_s": 2.0,
        "onset_s": 0.0,
        "onset_share": 1 / 3,
        "threshold": MAJORITY,
        "run_s": RUN_S,
    }
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"shoeb2003": {"threshold": MAJORITY}}
    usual_alarm: ClassVar[tuple[float, float]] = (MAJORITY, RUN_S)

    @classmethod
    def design_front_end(cls, settings: Settings, rate_hz: float) -> MedianBank:
        return MedianBank.design(settings, rate_hz)

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        """Smaller trees first, then fewer of them."""
        ample_leaves = min(AMPLE_LEAVES, settings.max_leaves)
        shapes = [(settings.trees, n) for n in range(settings.max_leaves, ample_leaves, -1)]
        shapes += [(trees, ample_leaves) for trees in range(settings.trees, 0, -1)]
        for trees, leaves in shapes:
            smaller = replace(settings, trees=trees, max_leaves=leaves)
            is_ample = trees >= min(AMPLE_TREES, settings.trees)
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
    def score_one(self) -> int:
        return 2 * self.forest.tree_count

    @property
    def highest_threshold(self) -> float:
        return 1 - 1 / self.score_one

    def scores(self, features: Features) -> Ints:
        # Two for each vote, so that the threshold of a majority is a whole number.
        return 2 * self.forest.scores(flat(features))

    def thresholds(self, run_s: float, boldness: float) -> list[float]:
        return [tenths / 10 for tenths in range(max(2, 5 - round(boldness)), 10)]

    def footprint(self) -> Footprint:
        return self.forest.footprint()

    def summary(self) -> str:
        trees, nodes = self.forest.tree_count, len(self.forest.nodes)
        return f"random forest of {count(trees, 'tree')} with {count(nodes, 'node')}"


DETECTOR = RandomForest
