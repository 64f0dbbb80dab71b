"""Which channels are worth their amplifiers."""

import numpy as np

from ictus_trainer.base.schema import Bools, Floats
from ictus_trainer.classifiers.standardiser import Scaler, flat
from ictus_trainer.learning.examples import Labelled

ROWS_OF_A_CLASS = 3000
RIDGE = 0.01
NEWTON_STEPS = 4


def rank_channels(labelled: Labelled, wanted: int, seed: int) -> list[int]:
    """Adds, one at a time, the channel that most helps a linear classifier of those chosen so far.

    The loss is the SVM's squared hinge, so epochs that are already easy have no say.
    """
    sample = labelled.sample(ROWS_OF_A_CLASS, ROWS_OF_A_CLASS, np.random.default_rng(seed))
    sample = sample[sample < labelled.real]
    rows = flat(labelled.features[sample])
    points = Scaler.fit(rows).apply(rows).reshape(len(rows), labelled.features.shape[1], -1)
    is_seizure = labelled.is_seizure[sample]
    chosen: list[int] = []
    design, weights = np.ones((len(points), 1)), np.zeros(1)
    while len(chosen) < wanted:
        start = np.append(weights, np.zeros(points.shape[2]))
        trials = {
            channel: _fit(np.hstack([design, points[:, channel]]), is_seizure, start)
            for channel in range(points.shape[1])
            if channel not in chosen
        }
        chosen.append(min(trials, key=lambda channel: trials[channel][0]))
        design, weights = np.hstack([design, points[:, chosen[-1]]]), trials[chosen[-1]][1]
    return chosen


def _fit(design: Floats, is_seizure: Bools, weights: Floats) -> tuple[float, Floats]:
    """The least loss that a few Newton steps reach, and its weights."""
    signs = np.where(is_seizure, 1.0, -1.0)
    ridge = RIDGE * len(design) * np.eye(len(weights))
    reached = []
    for _ in range(NEWTON_STEPS):
        active = signs * (design @ weights) < 1
        near = design[active]
        weights = np.linalg.solve(near.T @ near + ridge, near.T @ signs[active]).astype(np.float64)
        shortfall = np.maximum(1 - signs * (design @ weights), 0)
        reached.append((float(shortfall @ shortfall + weights @ ridge @ weights), weights))
    return min(reached, key=lambda step: step[0])
