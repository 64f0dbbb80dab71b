"""The running mean of the SVM's outputs, and the warnings that it raises."""

from dataclasses import replace

import numpy as np

from ictus_trainer.features.running import running_sums
from ictus_trainer.schema import Bools, Floats, Ints
from ictus_trainer.settings import Settings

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


def as_warnings(settings: Settings, block_s: float) -> Settings:
    """Each score above the threshold starts a warning, or starts its length anew."""
    return replace(
        settings,
        threshold=settings.threshold or 0.0,
        run_s=settings.run_s or block_s,
        min_hold_s=settings.warning_s,
        hold_s=settings.warning_s,
    )
