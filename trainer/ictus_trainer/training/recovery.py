"""Fits what a model needs to recover: its times, and what each channel's loss would cost."""

import math
from collections.abc import Sequence

import numpy as np

from ictus_trainer.base.schema import Bools, Features, Floats, Ints
from ictus_trainer.detectors import Detector
from ictus_trainer.features.band_energies import BandEnergies
from ictus_trainer.features.log2 import LOG2_ONE
from ictus_trainer.learning.examples import Examples
from ictus_trainer.runtime.alarm import AlarmRule, decisions_in
from ictus_trainer.runtime.recovery import (
    FATAL_LOSS,
    MOST_JITTER,
    RISEN_Q8,
    START_JITTER,
    STEADY,
    Recovery,
    with_stand_ins,
)
from ictus_trainer.settings import Settings

PATIENCE_S, SMOOTHING_S, TRANSIENT_S = 30, 16, 2
PENALTY, PENALTY_LASTS_S = 0.1, 2000
MOST_COEFFICIENTS = 32
"""With more in an epoch, a band of EEG varies by its own changes and no longer by chance."""
MOST_JITTER_FACTOR = 8
LEAST_FOUND = 0.75
"""Of the training seizures, which are the easiest. A loss that leaves fewer is fatal."""
MOST_SEIZURES, RANDOM_LOSSES = 12, 40


def fit_recovery(
    examples: Examples, settings: Settings, detector: Detector, rule: AlarmRule
) -> Recovery:
    """From examples whose features are relative to their baselines."""
    hop_s, step = examples.hop_s, int(PENALTY * detector.score_one)
    every = _seizures(examples, settings)
    seizures = every[:: -(-len(every) // MOST_SEIZURES)]
    stand_ins = _stand_ins(np.concatenate(seizures))
    return Recovery(
        patience=min(max(decisions_in(PATIENCE_S, hop_s), 10), 4095),
        smoothing_bits=min(max(round(math.log2(SMOOTHING_S / hop_s)), 1), 8),
        transient_decisions=min(round(TRANSIENT_S / hop_s), 255),
        penalty_step=step,
        penalty_decay=max(round(step * hop_s / PENALTY_LASTS_S), 1),
        jitter_gains=_jitter_gains(examples, every),
        stand_ins=stand_ins,
        loss_weights=_loss_weights(seizures, stand_ins, detector, rule, settings.seed),
    )


def _seizures(examples: Examples, settings: Settings) -> list[Features]:
    """The rows that were learnt of each."""
    found = []
    for track in examples.tracks:
        is_learnt = examples.labels(track, settings)[0]
        edges = np.flatnonzero(np.diff(is_learnt, prepend=False, append=False)).reshape(-1, 2)
        found += [track.features[first:after][:60] for first, after in edges]
    return found


def _jitter_gains(examples: Examples, seizures: Sequence[Features]) -> Ints:
    """Noise has a jitter of 256, or more if one of this patient's seizures is steady."""
    bank = examples.front_end
    assert isinstance(bank, BandEnergies)
    coefficients = np.minimum(bank.epoch_frames >> np.array(bank.levels), MOST_COEFFICIENTS)
    # The mean change of the log of a sum of so many magnitudes, when one hop of them is replaced.
    gains = 256 / (0.87 * LOG2_ONE * np.sqrt(2 / bank.epoch_hops / coefficients))
    steady = START_JITTER - STEADY
    least = min([steady, *(_jitter(rows, gains) for rows in seizures if len(rows) >= 10)])
    # Steeply, as a long seizure may grow steadier still, and must never pass for a tone.
    factor = min((steady / max(least, 1)) ** 4, MOST_JITTER_FACTOR)
    return np.asarray(np.rint(16 * gains * factor), np.int64)


def _jitter(seizure: Features, gains: Floats) -> float:
    """That which half of the risen channels stay under, once it has built up."""
    rows = seizure[len(seizure) // 4 :]
    levels_q8 = rows.mean(axis=0)
    jitters = np.minimum(np.abs(np.diff(rows, axis=0)) * gains, MOST_JITTER).mean(axis=0)
    highest = np.take_along_axis(jitters, levels_q8.argmax(axis=1, keepdims=True), axis=1)
    risen = highest[levels_q8.max(axis=1) > RISEN_Q8]
    return float(np.quantile(risen, 0.5, method="lower")) if risen.size else math.inf


def _stand_ins(rows: Features) -> Ints:
    """The channel whose features are nearest in seizures, or its own if 0 is nearer still."""
    signals = rows.transpose(1, 0, 2).reshape(rows.shape[1], -1).astype(float)
    products = signals @ signals.T
    errors = np.diag(products) - 2 * products  # less that of 0
    np.fill_diagonal(errors, 0)
    return np.asarray(errors.argmin(axis=1), np.int64)


def _loss_weights(
    seizures: Sequence[Features], stand_ins: Ints, detector: Detector, rule: AlarmRule, seed: int
) -> Ints:
    """Tries losses of channels on the training seizures, and fits a weight to each channel."""
    from scipy.optimize import nnls

    rows, ends = np.concatenate(seizures), np.cumsum([len(each) for each in seizures])
    channels, rng = len(stand_ins), np.random.default_rng(seed)

    def outcome(lost: Bools) -> tuple[int, float]:
        """The seizures that are found, and the share of their rows that is positive."""
        faults = np.broadcast_to(lost, rows.shape[:2])
        scores = detector.scores(with_stand_ins(rows, faults, stand_ins))
        found = sum(bool(rule.intervals(each)) for each in np.split(scores, ends[:-1]))
        return found, float(np.mean(scores > rule.threshold))

    def tried(losses: Bools) -> tuple[Bools, Floats]:
        found, shares = np.array([outcome(lost) for lost in losses]).T
        return found < LEAST_FOUND * all_found, np.maximum(full_share - shares, 0)

    all_found, full_share = outcome(np.zeros(channels, bool))
    # Channels that rise alike stand in for each other, so only their loss together shows the cost.
    strongest = np.argsort(np.argsort(-rows.mean(axis=0).max(axis=1), kind="stable"))
    sizes = np.unique(np.linspace(1, channels, min(channels, 18)).astype(int))[:, None]
    nested = strongest < sizes
    orders = np.argsort(rng.random((RANDOM_LOSSES, channels)), axis=1)
    drawn = orders < rng.integers(1, channels + 1, (RANDOM_LOSSES, 1))
    losses = np.unique(np.vstack([nested, strongest == sizes - 1, drawn]), axis=0)
    is_fatal, harms = tried(losses)
    if is_fatal[~losses.all(axis=1)].sum() == 0:
        return np.zeros(channels, np.int64)
    weights = nnls(losses.astype(float), harms)[0] + 1e-3
    totals = losses @ weights
    # To overlook a fatal loss is worse than to fear a harmless one.
    errors = [2 * is_fatal[totals < cut].sum() + (~is_fatal)[totals >= cut].sum() for cut in totals]
    cut = totals[np.argmin(errors)]
    return np.asarray(np.minimum(np.ceil(FATAL_LOSS * weights / cut), FATAL_LOSS), np.int64)
