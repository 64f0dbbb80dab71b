"""A whole detector in one module: is the EEG louder than halfway to a seizure's?"""

from typing import Literal

import numpy as np

from ictus_trainer.detectors._protocol import Detector, Scale
from ictus_trainer.features.band_energies import BandEnergies


class Loudness(Detector):
    name: Literal["loudness"] = "loudness"
    front_end: BandEnergies
    channels: int
    quiet: int
    loud: int

    @classmethod
    def design_front_end(cls, settings, rate_hz):
        return BandEnergies.design(settings, rate_hz)

    @classmethod
    def fit(cls, examples, settings):
        labelled = examples.labelled(settings)
        sums = labelled.features.sum(axis=(1, 2))
        return cls(
            front_end=examples.front_end,
            channels=labelled.features.shape[1],
            quiet=int(np.median(sums[~labelled.is_seizure])),
            loud=int(np.median(sums[labelled.is_seizure])),
        )

    @property
    def channel_count(self):
        return self.channels

    @property
    def scale(self):
        return Scale(self.loud - self.quiet)

    def scores(self, features):
        return 2 * features.sum(axis=(1, 2)) - self.loud - self.quiet

    def summary(self):
        return "loudness"


DETECTOR = Loudness
