"""The features of recordings, computed once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.recordings.recording import Recording, Stretch
from ictus_trainer.sampling import Sampling
from ictus_trainer.schema import Counts, Features, Floats


@dataclass(frozen=True)
class Track:
    """The features of one unbroken stream."""

    recording: Recording
    stretch: Stretch
    times_s: Floats
    """When each decision falls due, from the start of the recording."""
    features: Features

    def with_channels(self, indices: Sequence[int]) -> Self:
        return replace(self, features=self.features[:, list(indices)])


def stream_features(pieces: Iterable[Counts], sampling: Sampling, front_end: FrontEnd) -> Features:
    shape = 0, len(sampling.channels), front_end.feature_count
    return np.concatenate([np.empty(shape, np.int16), *front_end.extract(pieces)])


def compute_tracks(
    recordings: Sequence[Recording], sampling: Sampling, front_end: FrontEnd
) -> list[Track]:
    tracks = []
    for recording in recordings:
        for stretch in recording.stretches:
            features = stream_features(sampling.counts(recording, stretch), sampling, front_end)
            frames = front_end.epoch_frames + front_end.hop_frames * np.arange(len(features))
            times_s = stretch.start_s + frames / sampling.rate_hz
            tracks.append(Track(recording, stretch, times_s, features))
    return tracks
