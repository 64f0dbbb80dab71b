"""Standardises the eigenvalues, and keeps their first principal components."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import Features, Floats, Part, float_table, require, rounded
from ictus_trainer.classifiers.standardiser import Scaler, batches


class Components(Part):
    scaler: Scaler
    axes: Annotated[Floats, float_table(2)]
    """A unit vector for each component."""

    @classmethod
    def fit(cls, rows: Features, at_most: int, seed: int) -> Self:
        from sklearn.utils.extmath import randomized_svd

        scaler = Scaler.fit(rows, least_sigma=1.0, most_sigma=np.inf)  # one step of a feature
        points = scaler.apply(rows)
        points -= points.mean(axis=0)
        _, _, axes = randomized_svd(points, min(at_most, *rows.shape), n_iter=7, random_state=seed)
        return cls(scaler=scaler, axes=rounded(axes))

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.axes.shape[1] == len(self.scaler.mean), "the axes and scaler differ in size")
        return self

    def apply(self, rows: Features) -> Floats:
        return np.concatenate([self.scaler.apply(some) @ self.axes.T for some in batches(rows)])
