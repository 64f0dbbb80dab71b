"""Synthetic noise that looks to a model like its patient's background."""

import numpy as np

from ictus_sim.signals import pink_noise, to_counts
from ictus_trainer.base.schema import Counts, Floats, Ints
from ictus_trainer.features.band_energies import BandEnergies
from ictus_trainer.features.log2 import LOG2_ONE
from ictus_trainer.model.model import Model

NOISE_UV = 30
_ROUNDS = 6


def surrogate_noise(model: Model, frames: int) -> Counts:
    """At the model's trained baseline or, if it has none, at the amplitude of scalp EEG."""
    front_end, rng = model.detector.front_end, np.random.default_rng(0)
    noise = pink_noise(len(model.sampling.channels), frames, rng)
    typical = model.guard.typical if model.guard else None
    baseline = model.background.usual if model.background else typical
    counts = noise * 1000 * NOISE_UV / model.sampling.nanovolts_per_count
    if baseline is None or not isinstance(front_end, BandEnergies):
        return to_counts(counts)
    return _at_baseline(counts, front_end, baseline)


def baseline_features(model: Model) -> Ints:
    """Of a healthy background, as the front end gives them."""
    if model.background:
        return model.background.usual
    front_end = model.detector.front_end
    features = front_end.extract([surrogate_noise(model, 4 * front_end.epoch_frames)])
    return np.asarray(np.concatenate(list(features))[-1], np.int64)


def _at_baseline(counts: Floats, bank: BandEnergies, baseline: Ints) -> Counts:
    """Bands overlap, so each round corrects what the last one left."""
    spectrum, frames = np.fft.rfft(counts), counts.shape[1]
    octaves_down = -np.log2(np.maximum(np.fft.rfftfreq(frames), 1e-9))
    centres = np.array(bank.levels) + 0.5
    for _ in range(_ROUNDS):
        features = np.concatenate(list(bank.extract([to_counts(np.fft.irfft(spectrum, frames))])))
        lacking = (baseline - np.median(features[len(features) // 4 :], axis=0)) / LOG2_ONE
        spectrum *= 2 ** np.array([np.interp(octaves_down, centres, row) for row in lacking])
    return to_counts(np.fft.irfft(spectrum, frames))
