"""A detector with no integer in it, from the microvolts on: what quantisation is measured by."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ictus_trainer.base.schema import Floats
from ictus_trainer.classifiers.quantised_svm import QuantisedSvm
from ictus_trainer.detectors import Detector
from ictus_trainer.features.band_energies import BandEnergies
from ictus_trainer.features.front_end import whole_hops
from ictus_trainer.features.log2 import LOG2_ONE
from ictus_trainer.features.sampling import Sampling
from ictus_trainer.features.taps import ONE_Q15, TAPS
from ictus_trainer.features.wavelet_bank import MAGNITUDE_SHIFT
from ictus_trainer.learning.examples import Examples
from ictus_trainer.recordings.recording import Microvolts, Recording
from ictus_trainer.settings import Settings

_MAGNITUDE_GAIN = ONE_Q15 / 2**MAGNITUDE_SHIFT / 2
"""The integer bank's, whose first level halves the scale. It puts both in the same units."""


class ExactSampling(Sampling):
    """Counts that are neither rounded nor clipped."""

    def digitise(self, microvolts: Microvolts) -> NDArray[Any]:
        return microvolts * (1000 / self.nanovolts_per_count)


class FloatBank(BandEnergies):
    """The same causal bank, with PyWavelets' own taps and a true logarithm."""

    wavelet: str

    def extract(self, pieces: Iterable[NDArray[Any]]) -> Iterator[NDArray[Any]]:
        hops = list(self._exact_hop_sums(pieces))
        if sum(map(len, hops)) >= self.epoch_hops:
            epochs = sliding_window_view(np.concatenate(hops), self.epoch_hops, axis=0).sum(-1)
            yield LOG2_ONE * np.log2(_MAGNITUDE_GAIN * epochs + 1)

    def _exact_hop_sums(self, pieces: Iterable[NDArray[Any]]) -> Iterator[Floats]:
        import pywt

        low, high = np.array(pywt.Wavelet(self.wavelet).filter_bank[:2])[:, ::-1] / np.sqrt(2)
        if self.decimator:  # where db2 lies in the middle of its eight taps
            low, high = (np.pad(taps, (0, (TAPS - len(taps)) // 2)) for taps in (low, high))
        lows = {
            n: low if taps is self.low_taps else taps / ONE_Q15
            for n, taps in self.low_passes.items()
        }
        histories: dict[int, Floats] = {}
        for piece in whole_hops(pieces, self.hop_frames):
            hops, sums = piece.shape[1] // self.hop_frames, []
            signal = piece.reshape(len(piece), -1, 1 << (min(lows) - 1)).mean(axis=2)
            for level, taps in lows.items():
                first = np.repeat(piece[:, :1], len(taps) - 2, axis=1)
                padded = np.hstack([histories.get(level, first), signal])
                histories[level] = padded[:, 2 - len(taps) :]
                windows = sliding_window_view(padded, len(taps), axis=1)[:, ::2]
                if level >= self.first_level:
                    sums.append(np.abs(windows @ high).reshape(len(piece), hops, -1).sum(2))
                signal = windows @ taps
            yield np.array(sums).transpose(2, 1, 0)


def has_float_pipeline(detector: type[Detector]) -> bool:
    """True if it is made of the filter bank, one quantised SVM, and nothing else."""
    parts = [field.annotation for name, field in detector.model_fields.items() if name != "name"]
    return parts == [BandEnergies, QuantisedSvm]


def float_examples(recordings: Sequence[Recording], like: Examples, settings: Settings) -> Examples:
    """The epochs of `like`, with float features."""
    bank = FloatBank(**dict(like.front_end), wavelet=settings.features.wavelet)
    return Examples.compute(
        recordings, ExactSampling(**like.sampling.model_dump(exclude={"adc"})), bank
    )
