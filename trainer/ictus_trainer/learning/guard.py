"""Notices a flat, railed or disconnected channel, and keeps it from raising an alarm."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np

from ictus_trainer.base.schema import (
    INT16_MAX,
    Bools,
    Features,
    Ints,
    Part,
    Uint16s,
    int_table,
    require,
    whole,
)
from ictus_trainer.features.footprint import Footprint, in_words
from ictus_trainer.features.probes import NOISE, PROBES, RAILED, ROUGHNESS_SHIFT, SWING, Quality
from ictus_trainer.learning.examples import Examples
from ictus_trainer.settings import Settings

FLAT_FRACTION = 1 / 16
"""Of a channel's usual swing. The flattening at some onsets stays well above this."""
NOISE_FACTOR = 2
"""Times the roughest that a channel gets in training, where muscle in seizures sets the mark."""
LEAST_NOISE_UV = 250
"""A mean second difference below this is ordinary muscle, however calm the training data."""
_TYPICAL_FROM_ROWS = 10_000


class Guard(Part):
    settle: int = whole(1, 255)
    """For how many decisions a fault counts: until it has left the filters and the epoch."""
    flat_limits: Uint16s
    noise_limits: Uint16s
    typical: Annotated[Ints, int_table(2, 0, INT16_MAX)]
    """Each channel's median features between seizures, which stand in while it is faulty."""

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        tracks, front_end = examples.tracks, examples.front_end
        whole_seizures = settings.but(onset_s=0, onset_share=1)
        labels = [examples.labels(track, whole_seizures) for track in tracks]
        seizure, background = (np.concatenate(each) for each in zip(*labels, strict=True))
        if not background.any():
            background = ~background  # the detector will say what is missing
        if not len(background):
            raise examples.nothing_to_learn("seizure")  # whose remedy names the epoch
        quality = np.concatenate([track.quality for track in tracks])
        step = -(-np.count_nonzero(background) // _TYPICAL_FROM_ROWS)
        features = np.concatenate([track.features[::step] for track in tracks])
        calm = np.concatenate([label[1][::step] for label in labels])
        roughest = np.maximum(
            np.percentile(quality[:, :, NOISE], 99, axis=0),
            quality[seizure, :, NOISE].max(axis=0, initial=0),
        )
        least_counts = min(1000 * LEAST_NOISE_UV // examples.sampling.nanovolts_per_count, 8192)
        least_noise = PROBES * least_counts >> ROUGHNESS_SHIFT
        usual_swing = np.median(quality[background, :, SWING], axis=0)
        lingering_hops = -(-front_end.memory_frames // front_end.hop_frames)
        return cls(
            settle=min(1 + lingering_hops + front_end.epoch_hops, 255),
            flat_limits=(FLAT_FRACTION * usual_swing).astype(np.int64),
            noise_limits=np.clip(NOISE_FACTOR * roughest, least_noise, 65535).astype(np.int64),
            typical=np.median(features[calm] if calm.any() else features, axis=0).astype(np.int64),
        )

    def check(self, channels: int, features: int) -> None:
        fits = len(self.flat_limits) == len(self.noise_limits) == channels
        require(fits and self.typical.shape == (channels, features), "the guard has another size")

    def with_channels(self, indices: Sequence[int]) -> Self:
        tables = {name: getattr(self, name) for name in ("flat_limits", "noise_limits", "typical")}
        return type(self)(settle=self.settle, **{n: t[list(indices)] for n, t in tables.items()})

    def sees(self, quality: Quality) -> Bools:
        is_flat, is_railed = quality[..., SWING] <= self.flat_limits, quality[..., RAILED] > 0
        return np.asarray(is_flat | is_railed | (quality[..., NOISE] > self.noise_limits))

    def faults(self, quality: Quality) -> Bools:
        """For each decision of an unbroken stream, and each channel."""
        seen = self.sees(quality)
        faults = seen.copy()
        for age in range(1, self.settle if seen.any() else 0):
            faults[age:] |= seen[:-age]
        return faults

    def mend(self, features: Features, faults: Bools) -> Features:
        if not faults.any():
            return features
        return np.where(faults[:, :, None], self.typical.astype(features.dtype), features)

    def mend_examples(self, examples: Examples) -> Examples:
        """So that a detector learns from what it will be shown."""
        tracks = [
            replace(track, features=self.mend(track.features, self.faults(track.quality)))
            for track in examples.tracks
        ]
        return replace(examples, tracks=tracks)


def guard_footprint(channels: int, features: int) -> Footprint:
    return Footprint(
        table_bytes=channels * (4 + 2 * features), code_bytes=520, kept_bytes=in_words(7 * channels)
    )
