"""The integer linear classifier."""

from typing import Literal, Self

import numpy as np

from ictus_trainer.base.schema import INT32_MAX, Floats, Int16s, Int32, Ints, Part, require, whole
from ictus_trainer.classifiers.standardiser import LIMIT_SIGMAS
from ictus_trainer.features.footprint import Footprint


class Linear(Part):
    kernel: Literal["linear"] = "linear"
    score_one: int = whole(1, INT32_MAX)
    bias: Int32
    weights: Int16s

    @classmethod
    def quantise(cls, weights: Floats, points: Ints, target: Floats, bits: int, top: int) -> Self:
        """Rounds `weights` (for each sigma), and fits the bias so that `points` score `target`."""
        per_step = weights * 2 * LIMIT_SIGMAS / (top + 1)
        largest_score = 2 * np.abs(per_step).sum() * top + np.abs(target).max() + 1
        by_width = (2 ** (bits - 1) - 1) / max(np.abs(per_step).max(), 1e-12)
        score_one = max(1, int(min(by_width, 2**30 / largest_score, 2**20)))
        whole_weights = np.rint(per_step * score_one).astype(np.int64)
        bias = round(float(np.mean(target * score_one - points @ whole_weights)))
        return cls(score_one=score_one, bias=bias, weights=whole_weights)

    def check(self, dimensions: int, point_bits: int) -> None:
        require(len(self.weights) == dimensions, "there must be one weight for each feature")
        largest = abs(self.bias) + (int(np.abs(self.weights).sum()) << point_bits)
        require(largest <= INT32_MAX, "the score could overflow int32")

    def scores(self, points: Ints, point_bits: int) -> Ints:
        return points @ self.weights + self.bias

    def footprint(self) -> Footprint:
        return linear_footprint(len(self.weights))


def linear_footprint(dimensions: int) -> Footprint:
    return Footprint(table_bytes=2 * dimensions, code_bytes=160)
