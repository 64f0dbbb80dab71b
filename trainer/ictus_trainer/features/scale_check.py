"""Warns of signals that are flat, or whose size suggests a wrong unit or scale."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.phrases import and_more
from ictus_trainer.features.probes import RAILED, SWING
from ictus_trainer.features.sampling import Sampling
from ictus_trainer.features.tracks import Track

FAR_FACTOR = 30
"""Seizures and sleep change the size of EEG up to tenfold, and a wrong unit a thousandfold."""
CLIPPED_FRACTION = 0.001
DEAD_COUNTS = 2
"""A channel that swings no more in a hop is flat or at a rail."""
WARNED_SHARE, REFUSED_SHARE = 0.05, 0.9
FEWEST_STEPS = 16
"""Of the converter, in a usual swing. With fewer, its rounding shows in the finest band."""
_SAMPLED_ROWS = 1000


def swing_uv(tracks: Sequence[Track], sampling: Sampling) -> float:
    """The median range of a channel within a hop."""
    some = [
        each.quality[:: 1 + len(each.quality) // _SAMPLED_ROWS, :, SWING].ravel() for each in tracks
    ]
    swings = np.concatenate([np.empty(0), *some])
    return float(np.median(swings)) * sampling.nanovolts_per_count / 1000 if len(swings) else 0.0


def check_signal(tracks: Sequence[Track], sampling: Sampling) -> None:
    """Training must not take a flat or railed channel for the patient's EEG in silence."""
    dead = [track.quality[:, :, SWING] <= DEAD_COUNTS for track in tracks]
    if not any(map(np.any, dead)):
        return
    shares = np.concatenate(dead).mean(axis=0)
    pairs = zip(tracks, dead, strict=True)
    paths = and_more([*dict.fromkeys(track.recording.path for track, own in pairs if own.any())])
    if shares.min() > REFUSED_SHARE and sampling.adc_bits == 16:  # else it may be an experiment
        raise IctusError(
            f"{paths}: every channel is flat or at a rail nearly all the time, so there is "
            "no EEG to learn from. Check --unit, --offset and --uv-per-count."
        )
    named = zip(sampling.channels, shares.tolist(), strict=True)
    if bad := ", ".join(f"{name} ({share:.0%})" for name, share in named if share > WARNED_SHARE):
        warn(
            f"{paths}: flat or at a rail for much of the time: {bad}. Leave out those "
            "recordings, or choose other --channels."
        )


def check_step(tracks: Sequence[Track], sampling: Sampling) -> None:
    step_uv = sampling.adc.nanovolts_per_count / 1000 if sampling.adc else 0
    if tracks and FEWEST_STEPS * step_uv > (usual_uv := swing_uv(tracks, sampling)):
        warn(
            f"{tracks[0].recording.path}: the converter's step of {step_uv:.3g} uV is coarse for "
            f"EEG that swings by {usual_uv:.3g} uV. Give it more gain or more bits."
        )


def check_scale(tracks: Sequence[Track], sampling: Sampling, usual_uv: float) -> None:
    full_scale_uv = 32.768 * sampling.nanovolts_per_count
    causes: dict[str, dict[Path, None]] = {}
    for track in tracks:
        own_uv = swing_uv([track], sampling)
        railed = track.quality[:, :, RAILED]
        if sampling.adc and np.count_nonzero(railed) > CLIPPED_FRACTION * railed.size:
            cause = (
                f"clips at the converter's range of +-{sampling.adc.converter.range_uv:.5g} uV, "
                "which makes its channels faulty. Check --unit, or give the converter less gain."
            )
        elif track.clipped_fraction > CLIPPED_FRACTION:
            offsets = "" if sampling.adc else " give --adc or --offset remove if it is DC-coupled,"
            cause = (
                f"clips at the model's +-{full_scale_uv:g} uV. Check --unit,{offsets} "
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
