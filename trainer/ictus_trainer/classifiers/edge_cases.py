"""Finds features at a classifier's limits, where a slip in its C would show."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ictus_trainer.base.schema import Features, Ints
from ictus_trainer.classifiers.standardiser import Standardiser

ROWS, ROUNDS, TRIES = 120, 20, 4000


@dataclass(frozen=True)
class Domain:
    """The features that a model's classifier can be given."""

    low: int
    high: int
    baseline: Ints
    """Those of a healthy background, by channel."""

    def clip(self, rows: Ints) -> Ints:
        return np.clip(rows, self.low, self.high)


def around_vectors(
    scale: Standardiser, rng: np.random.Generator, vectors: Ints | None = None, vector_bits: int = 0
) -> Ints:
    """Features for points at and around any vectors, and at the ends of the grid."""
    points = rng.normal(scale.top / 2, scale.top / 6, (ROWS, len(scale.gains)))
    if vectors is not None:
        at = vectors[np.arange(ROWS) * len(vectors) // ROWS] * 2.0 ** (scale.bits - vector_bits)
        points = at + (points - at) * rng.choice([0, 0.1, 0.5, 1], (ROWS, 1))
    ends = [-1, 0, 0.01, 1, scale.top - 1, scale.top, scale.top + 1]
    points[:20] = rng.choice(ends, points[:20].shape)
    steps = np.ceil(points * 2**scale.shift / np.maximum(scale.gains, 1))
    return np.asarray(scale.offsets + steps, np.int64)


def at_margins(
    margin: Callable[[Features], Ints],
    rows: Ints,
    rng: np.random.Generator,
    targets: tuple[int, ...],
) -> Iterator[Ints]:
    """A row for each target, by nudging those that come nearest. It may find none."""
    wanted, half = set(targets), np.arange(rows.shape[1]) % 2 == 0
    for reach in [64, 32, *[16, 8, 24] * ROUNDS]:
        margins = margin(rows)
        for target in wanted & set(margins.tolist()):
            wanted.remove(target)
            yield rows[margins == target][:1]
        if not wanted:
            return
        # Small changes to two halves of a row add up, so pair those that cancel what is left.
        start = rows[(best := rng.choice(np.argsort(np.abs(margins), kind="stable")[:10]))]
        steps = rng.integers(-reach, reach + 1, (TRIES, len(start)))
        first, second = (margin(start + steps * side) for side in (half, ~half))
        order = np.argsort(second, kind="stable")
        partners = np.searchsorted(second[order], min(wanted) + margins[best] - first)
        rows = start + np.where(half, steps, steps[order[np.minimum(partners, TRIES - 1)]])
