"""Quadratic discriminant analysis in integers, giving the posterior of a seizure."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import Bools, Floats, Int16s, Ints, Part, int_table, require, whole
from ictus_trainer.classifiers.standardiser import LIMIT_SIGMAS, Scaler, Standardiser
from ictus_trainer.features.log2 import LOG2_ONE
from ictus_trainer.settings import Settings

DIMENSIONS = 4
CERTAIN = 1 << 15
GRID_BITS, PRODUCT_SHIFT = 12, 10
STEP_BITS, STEPS = 7, 32
"""The logistic table has half an octave of odds to a step."""
RIDGE = 0.01
"""In squared sigmas. A feature that hardly varies in one class must not decide alone."""
_PAIRS = np.triu_indices(DIMENSIONS + 1)


class Quadratic(Part):
    standardiser: Standardiser
    weights: Int16s
    """For the products of (x0, x1, x2, x3, 1): x0 x0, x0 x1, ... x0 1, x1 x1, ... 1 1."""
    shift: int = whole(0, 30)
    logistic: Annotated[Ints, int_table(1, 0, CERTAIN // 2)]
    """The posterior, as the odds fall from even."""

    @classmethod
    def fit(cls, rows: Ints, is_seizure: Bools, settings: Settings) -> Self:
        scaler = Scaler.fit(rows)
        points = scaler.apply(rows)
        seizure, background = (_log_density(points, each) for each in (is_seizure, ~is_seizure))
        reach = np.append(np.full(DIMENSIONS, LIMIT_SIGMAS), 1)
        form = (seizure - background) * np.outer(reach, reach) * LOG2_ONE / math.log(2)
        # The product of two full-scale entries is 2^GRID_BITS, and mixed ones count twice.
        weights = (2 * form - np.diag(np.diag(form)))[_PAIRS] / 2**GRID_BITS
        most = 2 ** (settings.widths.coefficient_bits - 1) - 1
        shift = int(np.clip(np.floor(np.log2(most / max(np.abs(weights).max(), 1e-9))), 0, 30))
        return cls(
            standardiser=Standardiser.quantise(scaler, settings.widths.feature_bits or GRID_BITS),
            weights=np.clip(np.rint(weights * 2**shift), -most, most).astype(np.int64),
            shift=shift,
            logistic=np.rint(CERTAIN / (1 + 2 ** (np.arange(STEPS + 1) / 2))).astype(np.int64),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        sizes = len(self.standardiser.gains), len(self.weights), len(self.logistic)
        require(sizes == (DIMENSIONS, len(_PAIRS[0]), STEPS + 1), "a table has the wrong size")
        require(np.all(np.diff(self.logistic) <= 0), "the logistic table must fall")
        return self

    def sums(self, rows: Ints) -> Ints:
        """The log of the odds, before its shift."""
        middle = 1 << (GRID_BITS - 1)
        points = (self.standardiser.apply(rows) << (GRID_BITS - self.standardiser.bits)) - middle
        points = np.pad(points, ((0, 0), (0, 1)), constant_values=middle)
        products = points[:, _PAIRS[0]] * points[:, _PAIRS[1]] >> PRODUCT_SHIFT
        return np.asarray(products @ self.weights)

    def posteriors(self, rows: Ints) -> Ints:
        """From 0 to CERTAIN."""
        odds_q8 = self.sums(rows) >> self.shift
        step, rest = np.divmod(
            np.minimum(np.abs(odds_q8), (STEPS << STEP_BITS) - 1), 1 << STEP_BITS
        )
        lesser = self.logistic[step] - (-np.diff(self.logistic)[step] * rest >> STEP_BITS)
        return np.asarray(np.where(odds_q8 > 0, CERTAIN - lesser, lesser))


def _log_density(points: Floats, members: Bools) -> Floats:
    """The matrix M for which (x, 1) M (x, 1) is the class's log density plus its log prior."""
    own = points[members]
    covariance = np.cov(own, rowvar=False, bias=True) + RIDGE * np.eye(DIMENSIONS)
    centre = np.column_stack([np.eye(DIMENSIONS), -own.mean(axis=0)])
    form: Floats = -0.5 * centre.T @ np.linalg.solve(covariance, centre)
    form[-1, -1] += math.log(members.mean()) - 0.5 * np.linalg.slogdet(covariance)[1]
    return form
