"""What the rest of ictus needs from a front end."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import Self

import numpy as np

from ictus_trainer.base.schema import (
    INT16_MAX,
    Counts,
    Features,
    Floats,
    Frames,
    Ints,
    Part,
    require,
)
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.recordings.recording import Recording, Stretch
from ictus_trainer.settings import Settings


class FrontEnd(Part):
    """Turns each channel into a few features for each hop. Channels do not affect each other."""

    kind: str
    hop_frames: int
    epoch_hops: int

    @classmethod
    @abstractmethod
    def design(cls, settings: Settings, rate_hz: float) -> Self:
        """Depends on no data, so features can be computed once and shared by all folds."""

    @property
    def epoch_frames(self) -> int:
        """The first decision comes after this many frames, and then one after each hop."""
        return self.hop_frames * self.epoch_hops

    @property
    def delay_frames(self) -> int:
        """Epochs that begin sooner than this after a start mostly show the start-up."""
        return 0

    @property
    def memory_frames(self) -> int:
        """For how long a sample can still reach the sums of a hop."""
        return 0

    @property
    def rejects_mains(self) -> bool:
        return False

    @property
    def mean_bits(self) -> int:
        """It begins by averaging 2^this frames."""
        return 0

    @property
    def finest_period_frames(self) -> int:
        """Of the fastest wave that its features measure."""
        return 2

    @property
    def highest_feature(self) -> int:
        """A bound on every feature."""
        return INT16_MAX

    @property
    def feature_count(self) -> int:
        """For each channel."""
        return len(self.feature_names(rate_hz=1))

    def channels_in(self, dimensions: int) -> int:
        each = self.feature_count
        require(dimensions % each == 0, f"expected {each} features for each channel")
        return dimensions // each

    @abstractmethod
    def feature_names(self, rate_hz: float) -> list[str]:
        """One name for each feature of a channel."""

    @abstractmethod
    def extract(self, pieces: Iterable[Counts]) -> Iterator[Features]:
        """The features of one unbroken stream, however it is cut into pieces."""

    def extract_from(
        self, pieces: Iterable[Counts], recording: Recording, stretch: Stretch
    ) -> Iterator[Features]:
        """The same, for a front end that also reads what else was recorded, such as an ECG."""
        return self.extract(pieces)

    def floors(self, medians: Ints, counts: float, rate_hz: float) -> Floats:
        """For each channel, the features of a signal too faint to be EEG; 0 where one cannot tell.

        It has a mean magnitude of `counts` from 8 to 16 Hz, or a quarter of the channel's medians
        if that is less.
        """
        return np.zeros(medians.shape)

    def as_built(self, rate_hz: float) -> dict[str, tuple[float, str]]:
        """The value that each of its options ended at, and why that may not be the one given."""
        return {"epoch_s": (self.epoch_frames / rate_hz, "an epoch is whole frames")}

    def footprint(self, channels: int) -> Footprint:
        return Footprint()

    def worst_cases(self) -> dict[str, Counts]:
        """Named one-channel signals that drive this front end's sums to their extremes."""
        return {}


def whole_hops(pieces: Iterable[Frames], hop_frames: int) -> Iterator[Frames]:
    """Cuts a stream again at hop boundaries. What is left of the last hop is dropped."""
    rest: Frames | None = None
    for piece in pieces:
        if rest is not None and rest.size:
            piece = np.concatenate([rest, piece], axis=1)
        usable = piece.shape[1] // hop_frames * hop_frames
        rest = piece[:, usable:]
        if usable:
            yield piece[:, :usable]
