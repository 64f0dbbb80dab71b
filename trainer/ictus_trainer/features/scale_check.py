"""Warns of signals whose size suggests a wrong unit or scale."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ictus_trainer.base.errors import warn
from ictus_trainer.base.phrases import and_more
from ictus_trainer.features.sampling import Sampling
from ictus_trainer.features.tracks import Track
from ictus_trainer.features.vitals import SWING

FAR_FACTOR = 30
"""Seizures and sleep change the size of EEG up to tenfold, and a wrong unit a thousandfold."""
CLIPPED_FRACTION = 0.001
_SAMPLED_ROWS = 1000


def swing_uv(tracks: Sequence[Track], sampling: Sampling) -> float:
    """The median range of a channel within a hop."""
    some = [
        each.vitals[:: 1 + len(each.vitals) // _SAMPLED_ROWS, :, SWING].ravel() for each in tracks
    ]
    swings = np.concatenate([np.empty(0), *some])
    return float(np.median(swings)) * sampling.nanovolts_per_count / 1000 if len(swings) else 0.0


def check_scale(tracks: Sequence[Track], sampling: Sampling, usual_uv: float) -> None:
    full_scale_uv = 32.768 * sampling.nanovolts_per_count
    causes: dict[str, dict[Path, None]] = {}
    for track in tracks:
        own_uv = swing_uv([track], sampling)
        if track.clipped_fraction > CLIPPED_FRACTION:
            cause = (
                f"clips at the model's +-{full_scale_uv:g} uV. Check --unit, try --offset remove, "
                "or train with a larger --uv-per-count."
            )
        elif not len(track.times_s):
            cause = "has a part shorter than one epoch, on which nothing can be decided."
        elif own_uv <= usual_uv / FAR_FACTOR or own_uv > usual_uv * FAR_FACTOR:
            size = "larger" if own_uv > usual_uv else "smaller"
            compared = f"far {size} than the training data" if usual_uv else "flat at this scale"
            cause = f"is {compared}. Check its unit with `ictus inspect`, and --uv-per-count."
        else:
            continue
        causes.setdefault(cause, {})[track.recording.path] = None
    for cause, paths in causes.items():
        warn(f"{and_more(list(paths))}: {cause}")
