"""The running mean of the SVM's outputs."""

import numpy as np

from ictus_trainer.base.schema import Bools, Floats, Ints
from ictus_trainer.features.running import running_sums

SCORE_ONE = 1 << 16
LARGEST_OUTPUT = 1000
NO_SCORE = -(1 << 30)
"""Stands until the mean is full. It lies below every score and every threshold."""


def running_mean(outputs: Floats, blocks: int) -> Ints:
    """Of each output and those before it. A mean of fewer would be noisier, and warn too often."""
    steps = np.rint(SCORE_ONE * np.clip(outputs, -LARGEST_OUTPUT, LARGEST_OUTPUT))
    scores = running_sums(steps.astype(np.int64), blocks) // blocks
    scores[: blocks - 1] = NO_SCORE
    return scores


def has_score(margins: Floats) -> Bools:
    return margins > NO_SCORE / SCORE_ONE / 2
