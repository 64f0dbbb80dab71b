"""A random forest on integer features, whose integer thresholds lose nothing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import INT16_MAX, Features, Ints, Part, int_table, require, whole
from ictus_trainer.classifiers.standardiser import batches, flat
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.learning.examples import Labelled
from ictus_trainer.settings import Settings

LEAF = -1
MAX_DEPTH = 32
"""C99 promises only 63 levels of parentheses."""
MAX_NODES = 65535
SEIZURE_ROWS = 500


@dataclass(frozen=True)
class Branch:
    """A leaf is its vote: True for a seizure."""

    index: int
    """Among the forest's branches, in the order of the nodes."""
    feature: int
    low: "Branch | bool"
    high: "Branch | bool"


class Forest(Part):
    dimensions: int = whole(1, INT16_MAX)
    nodes: Annotated[Ints, int_table(2, LEAF, INT16_MAX)]
    """Tree after tree, each node before its low side and then its high side. A branch is
    [feature, threshold], and a feature above the threshold goes high. A leaf is [-1, vote]."""

    @classmethod
    def of(cls, fitted: Any) -> Self:
        """From scikit-learn's forest."""
        nodes = [node for tree in fitted.estimators_ for node in _nodes(tree.tree_, 0)]
        return cls(dimensions=fitted.n_features_in_, nodes=np.array(nodes))

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.nodes.shape[1] == 2, "a node is a pair")
        require(len(self.nodes) <= MAX_NODES, f"a forest has at most {MAX_NODES} nodes")
        features, values = self.nodes.T
        require(features.max() < self.dimensions, "a branch asks for a feature that is not there")
        require(values.min() >= 0, "a threshold is negative")
        require(np.all(values[features == LEAF] <= 1), "a vote is 0 or 1")
        self._links()
        return self

    @property
    def tree_count(self) -> int:
        """Each tree has one more leaf than branches."""
        return len(self.nodes) - 2 * len(self.thresholds)

    @property
    def thresholds(self) -> Ints:
        return np.asarray(self.nodes[self.nodes[:, 0] != LEAF, 1])

    def trees(self) -> Iterator[Branch | bool]:
        (roots, highs), indices = self._links(), np.cumsum(self.nodes[:, 0] != LEAF) - 1

        def grow(node: int) -> Branch | bool:
            feature, value = self.nodes[node].tolist()
            if feature == LEAF:
                return bool(value)
            return Branch(int(indices[node]), feature, grow(node + 1), grow(int(highs[node])))

        return map(grow, roots)

    def scores(self, rows: Features) -> Ints:
        """How many trees vote for a seizure."""
        (roots, highs), (features, values) = self._links(), self.nodes.T
        votes = []
        for some in batches(rows):
            places = np.tile(roots, (len(some), 1))
            while (inside := np.nonzero(features[places] != LEAF))[0].size:
                nodes = places[inside]
                is_high = some[inside[0], features[nodes]] > values[nodes]
                places[inside] = np.where(is_high, highs[nodes], nodes + 1)
            votes.append(values[places].sum(axis=1))
        return np.concatenate(votes)

    def footprint(self) -> Footprint:
        return forest_footprint(self.tree_count, len(self.thresholds))

    def _links(self) -> tuple[list[int], Ints]:
        """Where each tree starts, and where each branch's high side does."""
        roots, highs, depth = [0], np.zeros(len(self.nodes), np.int64), 0
        unfinished: list[tuple[int, int]] = []
        for node, feature in enumerate(self.nodes[:, 0].tolist()):
            if feature != LEAF:
                depth += 1
                require(depth <= MAX_DEPTH, f"a tree is deeper than {MAX_DEPTH}")
                unfinished.append((node, depth))
            elif unfinished:
                branch, depth = unfinished.pop()
                highs[branch] = node + 1
            else:
                roots, depth = [*roots, node + 1], 0
        require(roots.pop() == len(self.nodes), "the last tree is cut short")
        return roots, highs


def grow_forest(labelled: Labelled, settings: Settings) -> Any:
    """scikit-learn's forest, on a sample of the epochs."""
    from sklearn.ensemble import RandomForestClassifier

    seizure = min(SEIZURE_ROWS, int(labelled.is_seizure.sum()))
    background = math.ceil(settings.forest.background_ratio * seizure)
    sample = labelled.sample(seizure, background, np.random.default_rng(settings.seed))
    forest = RandomForestClassifier(
        settings.forest.trees,
        max_features=settings.forest.feature_ratio,
        max_depth=MAX_DEPTH,
        max_leaf_nodes=settings.budget.max_leaves,
        random_state=settings.seed,
    )
    return forest.fit(flat(labelled.features[sample]), labelled.is_seizure[sample])


def forest_footprint(trees: int, branches: int) -> Footprint:
    """The trees are code: a load, a comparison and a jump for each branch, which GCC may copy."""
    return Footprint(code_bytes=40 + 12 * trees + 24 * branches, stack_bytes=32)


def _nodes(tree: Any, node: int) -> list[list[int]]:
    if tree.children_left[node] < 0:
        return [[LEAF, int(tree.value[node].argmax())]]
    low, high = (_nodes(tree, side[node]) for side in (tree.children_left, tree.children_right))
    if low == high:
        return low
    return [[int(tree.feature[node]), math.floor(tree.threshold[node])], *low, *high]
