"""The thresholds that a review can end at: they cut the patients' density into equal areas."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ictus_trainer.base.schema import Floats
from ictus_trainer.model.provenance import COHORT_STEPS, Cohort

_SHAPES = np.geomspace(0.2, 30, 61)
_LEAST_AREA = 1e-9


@dataclass(frozen=True)
class Ladder:
    """The paper's names. In rising order: t1d, t0, t2d, t1u, t3d, t2u."""

    t1d: int
    t0: int
    t2d: int
    t1u: int
    t3d: int
    t2u: int

    @classmethod
    def of(cls, cohort: Cohort) -> Self:
        from scipy.special import betainc, betaincinv

        width = cohort.highest - cohort.lowest
        a, b = fit_beta((cohort.best_thresholds - cohort.lowest) / width)
        start = (cohort.threshold - cohort.lowest) / width
        below = max(betainc(a, b, start), _LEAST_AREA)
        above = max(betainc(b, a, 1 - start), _LEAST_AREA)

        def level(place: float) -> int:
            return cohort.lowest + round(float(place) * width)

        # Areas are taken from the far end, where a thin tail keeps its precision.
        higher = (
            level(1 - betaincinv(b, a, above * left)) for left in (3 / 4, 1 / 2, 3 / 8, 1 / 4)
        )
        return cls(
            min(level(betaincinv(a, b, below / 2)), cohort.threshold),
            cohort.threshold,
            *(max(each, cohort.threshold) for each in higher),
        )

    def in_steps_of(self, step: int) -> Self:
        """Where scores are few, as votes are, every move must pass at least one of them."""
        down = self.t0 - max(1, round((self.t0 - self.t1d) / step)) * step
        higher = self.t2d, self.t1u, self.t3d, self.t2u
        up = (self.t0 + max(1, round((each - self.t0) / step)) * step for each in higher)
        return type(self)(max(down, self.t0 % step), self.t0, *up)


def fit_beta(places: Floats) -> tuple[float, float]:
    """The shapes whose distribution function is nearest to that of `places`, by least squares."""
    from scipy.special import betainc

    grid = (np.arange(COHORT_STEPS) + 0.5) / COHORT_STEPS
    empirical = (places[:, None] <= grid).mean(axis=0)
    fitted = betainc(_SHAPES[:, None, None], _SHAPES[None, :, None], grid)
    errors = ((fitted - empirical) ** 2).sum(axis=2)
    a, b = np.unravel_index(errors.argmin(), errors.shape)
    return float(_SHAPES[a]), float(_SHAPES[b])
