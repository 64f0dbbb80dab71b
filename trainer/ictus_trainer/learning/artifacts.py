"""Simulated epochs to learn from: background with a moving electrode, and louder seizures."""

import numpy as np

from ictus_trainer.base.schema import Features, Ints
from ictus_trainer.features.log2 import LOG2_ONE

COPIES, MOST_ROWS = 3, 2000
SIZE_OCTAVES = 1, 5
"""Of an artifact in the lowest band, above the patient's baseline there."""
TILT_OCTAVES = 0, 2
"""How far it falls from each band to the next above: from a pop to a slow swing."""
CHANNEL_SIGMA_OCTAVES, BAND_SIGMA_OCTAVES = 1, 0.5
LOUDER_SHARE, MOST_LOUDER_ROWS, LOUDER_OCTAVES = 0.3, 500, (0.5, 2.5)


def with_artifacts(background: Features, subtracted: Ints | int, seed: int) -> Features:
    """Rows of log band energies, less `subtracted`, each with an artifact on some channels."""
    rng = np.random.default_rng(seed)
    count, (_, channels, bands) = min(COPIES * len(background), MOST_ROWS), background.shape
    octaves = (background[rng.integers(len(background), size=count)] + subtracted) / LOG2_ONE
    artifact = (
        np.median(octaves[:, :, -1])
        + rng.uniform(*SIZE_OCTAVES, (count, 1, 1))
        - rng.uniform(*TILT_OCTAVES, (count, 1, 1)) * np.arange(bands)[::-1]
        + rng.normal(0, CHANNEL_SIGMA_OCTAVES, (count, channels, 1))
        + rng.normal(0, BAND_SIGMA_OCTAVES, octaves.shape)
    )
    is_hit = rng.random((count, channels)) < rng.random((count, 1))
    is_hit[np.arange(count), rng.integers(channels, size=count)] = True
    with_its_power = np.logaddexp2(2 * octaves, 2 * artifact) / 2
    rows = LOG2_ONE * np.where(is_hit[:, :, None], with_its_power, octaves) - subtracted
    return np.asarray(np.rint(rows), background.dtype)


def louder(seizure: Features, seed: int) -> Features:
    """Without these, a seizure far larger than those in training would pass for an artifact."""
    rng = np.random.default_rng([seed, 1])
    count = min(int(LOUDER_SHARE * len(seizure)), MOST_LOUDER_ROWS)
    gains = np.rint(LOG2_ONE * rng.uniform(*LOUDER_OCTAVES, (count, 1, 1)))
    return np.asarray(seizure[rng.integers(len(seizure), size=count)] + gains, seizure.dtype)
