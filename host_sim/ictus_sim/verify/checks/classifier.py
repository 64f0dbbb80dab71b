"""Features that take each classifier down each of its paths, and to equality at each."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ictus_sim.surrogate import baseline_features
from ictus_sim.verify.script import Op, Script, Subject
from ictus_trainer.base.schema import Features, Ints
from ictus_trainer.classifiers.forest import Forest
from ictus_trainer.classifiers.quadratic import Quadratic
from ictus_trainer.detectors.qda import logs_of_means
from ictus_trainer.features.half_waves import AMPLITUDE, DURATION, VARIATION
from ictus_trainer.features.log2 import LOG2_MAX
from ictus_trainer.model.model import Model

ROWS, ROUNDS, TRIES = 120, 20, 4000


def script_for(subject: Subject) -> Script:
    script, detector = (
        Script("features at the classifier's limits", subject),
        subject.model.detector,
    )
    shape = -1, len(subject.model.sampling.channels), detector.front_end.feature_count
    rows = np.vstack(list(_rows(subject.model, np.random.default_rng(0)))).astype(np.int16)
    script.say(np.column_stack([np.full(len(rows), Op.CLASSIFY), rows]))
    script.expect_rows(["score"], detector.scores(rows.reshape(shape))[:, None])
    return script


def _rows(model: Model, rng: np.random.Generator) -> Iterator[Ints]:
    detector: Any = model.detector
    size = baseline_features(model).size
    low = -LOG2_MAX if model.background else 0
    high = LOG2_MAX if detector.front_end.kind == "filter_bank" else 32767
    yield np.array([[low], [0], [high]]).repeat(size, axis=1)
    # Of every order of magnitude, alike in a row and not.
    magnitudes = rng.uniform(0, 1, (2 * ROWS, size))
    magnitudes[:ROWS] = magnitudes[:ROWS, :1]
    yield (high**magnitudes * rng.uniform(0.7, 1, magnitudes.shape)).astype(np.int64)
    if whole := getattr(detector, "svm", None) or getattr(detector, "kde", None):
        yield np.clip(_near(whole, rng), low, high)
        if screen := getattr(whole, "screen", None):
            yield from _at_zero(_margin(whole, screen), _near(whole, rng), rng, (-1, 0))
    if machines := getattr(detector, "machines", None):
        rows = np.clip(np.hstack([_near(machine, rng) for machine in machines]), low, high)
        yield rows
        first = machines[0]
        for row in _at_zero(first.scores, rows[:, : first.dimensions], rng, (0, 1)):
            yield np.hstack([row, rows[:1, first.dimensions :]])
    if isinstance(forest := getattr(detector, "forest", None), Forest):
        yield np.array(list(_corners(forest, 2**detector.front_end.bits - 1, rng)))
    if hasattr(detector, "variation_limit"):
        yield _gotmans(detector, len(model.sampling.channels), rng)
    if hasattr(detector, "quadratic"):
        yield from _even_odds(detector.quadratic, baseline_features(model), rng)


def _even_odds(quadratic: Quadratic, usual: Features, rng: np.random.Generator) -> Iterator[Ints]:
    """Rows around the usual, and those whose odds are nearest to even or to their next step."""
    factors = 2 ** rng.normal(0, 1.5, (50 * TRIES, 1, usual.shape[1]))
    alike = np.minimum(usual.mean(axis=0) * factors, 32767).astype(np.int16)
    rows = np.broadcast_to(alike, (len(alike), *usual.shape))
    odds, rest = np.divmod(quadratic.sums(logs_of_means(rows)), 1 << quadratic.shift)
    yield np.minimum(usual.ravel() * 2 ** rng.normal(0, 1, (3 * ROWS, usual.size)), 32767)
    for misses in (odds + 1, odds, odds - 1, (~rest % (1 << quadratic.shift) << 10) + np.abs(odds)):
        yield rows[np.argsort(np.abs(misses), kind="stable")[:3]].reshape(3, -1)


def _near(machine: Any, rng: np.random.Generator) -> Ints:
    """Features for points at and around its vectors, and at the ends of its grid."""
    scale, kernel = machine.standardiser, getattr(machine, "classifier", machine)
    points = rng.normal(scale.top / 2, scale.top / 6, (ROWS, len(scale.gains)))
    if (vectors := getattr(kernel, "vectors", None)) is not None:
        at = vectors[np.arange(ROWS) * len(vectors) // ROWS] * 2.0 ** (
            scale.bits - kernel.vector_bits
        )
        points = at + (points - at) * rng.choice([0, 0.1, 0.5, 1], (ROWS, 1))
    points[:20] = rng.choice(
        [-1, 0, 0.01, 1, scale.top - 1, scale.top, scale.top + 1], points[:20].shape
    )
    return np.asarray(
        scale.offsets + np.ceil(points * 2**scale.shift / np.maximum(scale.gains, 1)), np.int64
    )


def _margin(machine: Any, linear: Any) -> Callable[[Features], Ints]:
    scores = functools.partial(linear.scores, point_bits=machine.standardiser.bits)
    return lambda rows: np.asarray(scores(machine.standardiser.apply(rows)))


def _at_zero(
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


def _corners(forest: Forest, top: int, rng: np.random.Generator) -> Iterator[Ints]:
    """The lowest and the highest features that reach each leaf, and some between."""
    nodes = iter(forest.nodes.tolist())

    def leaves(node: list[int], low: Ints, high: Ints) -> Iterator[Ints]:
        feature, threshold = node
        if feature < 0:
            yield from (low, high, np.where(rng.random(len(low)) < 0.5, low, high))
            return
        is_it = np.arange(len(low)) == feature
        yield from leaves(next(nodes), low, np.where(is_it, threshold, high))
        yield from leaves(next(nodes), np.where(is_it, threshold + 1, low), high)

    for root in nodes:
        yield from leaves(
            root, np.zeros(forest.dimensions, np.int64), np.full(forest.dimensions, top)
        )


def _gotmans(detector: Any, channels: int, rng: np.random.Generator) -> Ints:
    shape = 6 * ROWS, channels
    rows = rng.integers(0, 1000, (*shape, detector.front_end.feature_count))
    ends = detector.shortest, detector.longest
    rows[:, :, DURATION] = rng.choice([*ends, *ends, *ends, ends[0] - 1, ends[1] + 1], shape)
    rows[:, :, VARIATION] = np.maximum(
        detector.variation_limit - rng.choice([0, 1, 1, 1, 1], shape), 0
    )
    rows[:, :, AMPLITUDE] = rng.choice([0, 1, 4, 5, 79, 80, 81, 100, 100], shape)
    return rows.reshape(len(rows), -1)
