"""Synthetic noise that looks to a model like its patient's background."""

import numpy as np

from ictus_sim.signals import pink_noise, to_counts
from ictus_trainer.base.schema import Counts, Floats, Ints
from ictus_trainer.features.band_energies import BandEnergies
from ictus_trainer.features.log2 import LOG2_ONE
from ictus_trainer.model.model import Model
from ictus_trainer.model.reference import decide_counts
from ictus_trainer.runtime.quality import hold_off_decisions

NOISE_UV = 30
_ROUNDS, _MOST_HOPS = 6, 500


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


def until_new_baseline(model: Model) -> Counts | None:
    """Background with a loud tone, for as long as it takes to reach all of recovery's work."""
    bank, background = model.detector.front_end, model.background
    if not (background and background.recovery and isinstance(bank, BandEnergies)):
        return None
    after_hops = bank.epoch_hops + hold_off_decisions(bank, background.guard) + 1
    frames = bank.hop_frames * (min(2 * background.recovery.patience, _MOST_HOPS) + after_hops)
    noise = surrogate_noise(model, frames)
    tone = np.sin(2 * np.pi * 0.625 * np.arange(frames) / 2**bank.first_level)
    for size in (4000, 16000, 1000):
        counts = to_counts(noise + size * tone)
        for first in np.flatnonzero(decide_counts(model, [counts]).rebaselined)[:1]:
            return counts[:, : bank.hop_frames * (first + after_hops)]
    return None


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
