"""The likelihood ratio of two kernel density estimates, in integers."""

import math
import warnings
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import (
    INT32_MAX,
    Features,
    Floats,
    Ints,
    Part,
    Vectors,
    int_table,
    require,
    whole,
)
from ictus_trainer.classifiers.edge_cases import around_vectors
from ictus_trainer.classifiers.rbf import (
    KERNEL_ONE,
    Gaussian,
    check_vectors,
    grid_distances,
    vector_bytes,
)
from ictus_trainer.classifiers.standardiser import Scaler, Standardiser, batches, flat
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.log2 import LOG2_ONE, log2_q8
from ictus_trainer.learning.examples import Labelled
from ictus_trainer.settings import Settings

DECADE = round(LOG2_ONE * math.log2(10))
"""The score of a likelihood ratio of 10."""
ROWS_OF_A_CLASS = 5000
_FARTHEST = 2**20 - 1


class Kde(Part):
    standardiser: Standardiser
    gaussian: Gaussian
    vector_bits: int = whole(2, 12)
    bias: int = whole(-(2**30), 2**30)
    counts: Annotated[Ints, int_table(1, 1, 65535)]
    """How many vectors are the seizure's, which come first, and how many the background's."""
    weights: Annotated[Ints, int_table(1, 1, 65535)]
    """How many epochs each vector stands for."""
    vectors: Vectors

    @classmethod
    def fit(cls, labelled: Labelled, settings: Settings) -> Self:
        """A product of Gaussians on standardised features, as wide as Scott's rule says."""
        rng = np.random.default_rng(settings.seed)
        sample = labelled.sample(ROWS_OF_A_CLASS, ROWS_OF_A_CLASS, rng)
        rows, is_seizure = flat(labelled.features[sample]), labelled.is_seizure[sample]
        point_bits, bits = settings.widths.feature_bits or 8, settings.widths.vector_bits
        standardiser = Standardiser.quantise(Scaler.fit(rows), point_bits)
        points = standardiser.apply(rows)
        classes = points[is_seizure], points[~is_seizure]
        # Each class has half of the vectors, and any that the other cannot use.
        room = max(2, settings.budget.max_vectors)
        most = [
            room - min(len(other), share)
            for other, share in zip(classes[::-1], (room - room // 2, room // 2), strict=True)
        ]
        centres, weights = zip(*map(_cluster, classes, most, (rng, rng)), strict=True)
        on_grid = np.rint(np.vstack(centres) * 2.0 ** (bits - point_bits)).astype(np.int64)
        gamma = 0.5 / bandwidth(len(rows), rows.shape[1], settings) ** 2
        return cls(
            standardiser=standardiser,
            gaussian=Gaussian.design(gamma, max(point_bits, bits), settings.widths.exp_bits),
            vector_bits=bits,
            bias=round(LOG2_ONE * math.log2(len(classes[1]) / len(classes[0]))),
            counts=np.array([len(each) for each in centres]),
            weights=np.concatenate(weights),
            vectors=np.minimum(on_grid, 2**bits - 1),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_vectors(self.vectors, self.vector_bits, self.dimensions, self.standardiser.bits)
        fits = len(self.counts) == 2 and self.counts.sum() == len(self.weights) == len(self.vectors)
        require(fits, "the counts, weights and vectors differ in size")
        heaviest = max(each.sum() for each in np.split(self.weights, self.counts[:1]))
        require(heaviest <= 65535, "a density's sum could overflow")
        return self

    @property
    def dimensions(self) -> int:
        return len(self.standardiser.gains)

    @property
    def rate_shift(self) -> int:
        return max(0, self.gaussian.rate_q28.bit_length() - 12)

    def scores(self, rows: Features) -> Ints:
        """256 * log2 of the likelihood ratio, plus the bias."""
        return np.concatenate([self._scores(some) for some in batches(rows)])

    def _scores(self, rows: Features) -> Ints:
        points, cut = self.standardiser.apply(rows), self.counts[0]
        distances = grid_distances(points, self.standardiser.bits, self.vectors, self.vector_bits).T
        near, log_sum = self._density(distances[:cut], self.weights[:cut])
        other_near, other_log_sum = self._density(distances[cut:], self.weights[cut:])
        lead = np.sign(other_near - near) * self._octaves_q8(np.abs(other_near - near))
        return np.asarray(self.bias + log_sum - other_log_sum + lead)

    def edge_rows(self, rng: np.random.Generator) -> Ints:
        return around_vectors(self.standardiser, rng, self.vectors, self.vector_bits)

    def footprint(self) -> Footprint:
        return kde_footprint(
            len(self.vectors), self.dimensions, self.vector_bits, self.gaussian.table_bits
        )

    def _density(self, distances: Ints, weights: Ints) -> tuple[Ints, Ints]:
        """The nearest distance, and the log of the kernels' sum relative to the nearest's."""
        nearest = np.minimum.accumulate(distances, axis=0)
        before = np.vstack([np.full_like(nearest[:1], INT32_MAX), nearest[:-1]])
        kernels, is_nearer = self.gaussian.apply(np.abs(distances - before)), distances < before
        total = np.zeros(distances.shape[1], np.int64)
        for kernel, rescales, weight in zip(kernels, is_nearer, weights.tolist(), strict=True):
            rescaled = (total * kernel >> 15) + KERNEL_ONE * weight
            total = np.where(rescales, rescaled, total + kernel * weight)
        return nearest[-1], log2_q8(total + 1)

    def _octaves_q8(self, distances: Ints) -> Ints:
        shifted = np.minimum(distances >> self.gaussian.distance_shift, _FARTHEST)
        rate = self.gaussian.rate_q28 >> self.rate_shift
        return np.asarray(np.minimum(shifted * rate >> (20 - self.rate_shift), _FARTHEST))


def bandwidth(rows: int, dimensions: int, settings: Settings) -> float:
    """In sigmas."""
    return settings.kde.bandwidth or float(rows ** (-1 / (dimensions + 4)))


def kde_footprint(vectors: int, dimensions: int, vector_bits: int, exp_bits: int) -> Footprint:
    each = 2 + vector_bytes(dimensions, vector_bits)
    tables = 4 + 2 * (2**exp_bits + 1) + vectors * each
    return Standardiser.footprint(dimensions) + Footprint(tables, code_bytes=1100, stack_bytes=112)


def _cluster(points: Ints, at_most: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Centres, and how many points each stands for. k-means keeps the rare kinds of epoch."""
    distinct, repeats = np.unique(points, axis=0, return_counts=True)
    if len(distinct) <= at_most:
        return distinct.astype(np.float64), repeats
    from scipy.cluster.vq import kmeans2

    first = _spread_out(distinct.astype(np.float64), at_most, rng)
    with warnings.catch_warnings(action="ignore"):  # an emptied cluster is simply dropped
        centres, nearest = kmeans2(points.astype(np.float64), first, minit="matrix")
    sizes = np.bincount(nearest, minlength=at_most)
    return centres[sizes > 0], sizes[sizes > 0]


def _spread_out(points: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The start of k-means++. scipy's own takes time in the square of `count`."""
    chosen, distances = [int(rng.integers(len(points)))], np.full(len(points), np.inf)
    while len(chosen) < count:
        distances = np.minimum(distances, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(rng.choice(len(points), p=distances / distances.sum())))
    return points[chosen]
