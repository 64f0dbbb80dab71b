"""The running mean of the SVM's outputs, and the warnings that it raises."""

import numpy as np

from ictus_trainer.alarms import AlarmRule
from ictus_trainer.schema import INT16_MAX, Bools, Floats, Ints
from ictus_trainer.settings import Settings

SCORE_ONE = 1 << 16
LARGEST_OUTPUT = 1000
NO_SCORE = -(1 << 30)
"""Stands until the mean is full. It lies below every score and every threshold."""


def blocks_in(duration_s: float, block_s: float) -> int:
    return min(max(1, round(duration_s / block_s)), INT16_MAX)


def running_mean(outputs: Floats, blocks: int) -> Ints:
    """Of each output and those before it. A mean of fewer would be noisier, and warn too often."""
    steps = np.rint(SCORE_ONE * np.clip(outputs, -LARGEST_OUTPUT, LARGEST_OUTPUT))
    sums = np.cumsum(np.append(0, steps.astype(np.int64)))
    scores = np.full(len(outputs), NO_SCORE, np.int64)
    scores[blocks - 1 :] = (sums[blocks:] - sums[:-blocks]) // blocks
    return scores


def has_score(margins: Floats) -> Bools:
    return margins > NO_SCORE / SCORE_ONE / 2


def warning_rule(settings: Settings, block_s: float) -> AlarmRule:
    """Each score above the threshold starts a warning, or starts its length anew."""
    length = blocks_in(settings.warning_s, block_s)
    return AlarmRule(
        threshold=round(SCORE_ONE * (settings.threshold or 0.0)),
        run=blocks_in(settings.run_s or block_s, block_s),
        min_hold=length,
        hold=length,
    )
