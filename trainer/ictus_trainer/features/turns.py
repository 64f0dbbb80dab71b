"""The half-waves of epochs: from each peak to the next trough, and back."""

from dataclasses import dataclass

import numpy as np

from ictus_trainer.base.schema import Ints


@dataclass(frozen=True)
class HalfWaveSums:
    """One entry for each epoch. Durations are in samples."""

    count: Ints
    amplitudes: Ints
    durations: Ints
    squared_durations: Ints


def half_wave_sums(epochs: Ints) -> HalfWaveSums:
    """Of each row. A reversal under half of the row's median one is a ripple, and no turn."""
    places, turns = _turning_points(epochs)
    values = np.take_along_axis(epochs, places, axis=1)
    least = np.maximum((_median_swing(values, turns) + 1) // 2, 1)

    sums = np.zeros((4, len(epochs)), np.int64)
    direction, extreme, extreme_at = np.ones(len(epochs), np.int64), epochs[:, 0], sums[0].copy()
    turn, turn_at = extreme, extreme_at
    for value, place in zip(values.T, places.T, strict=True):
        onward = direction * (value - extreme)
        has_turned = -onward >= least
        swing, duration = np.abs(extreme - turn), extreme_at - turn_at
        is_whole = has_turned & (turn_at > 0)
        sums += is_whole * np.array([is_whole, swing, duration, duration**2])
        # The epoch's edge is no turn, nor is a first peak that is barely above it.
        counts = has_turned & ((direction < 0) | (swing >= least))
        turn, turn_at = np.where(counts, extreme, turn), np.where(counts, extreme_at, turn_at)
        moves = has_turned | (onward > 0)
        extreme, extreme_at = np.where(moves, value, extreme), np.where(moves, place, extreme_at)
        direction = np.where(has_turned, -direction, direction)

    length = np.full(len(epochs), epochs.shape[1])
    as_one_wave = [np.ones_like(length), np.ptp(epochs, axis=1), length, length**2]
    return HalfWaveSums(*np.where(sums[0] > 0, sums, as_one_wave))


def _turning_points(epochs: Ints) -> tuple[Ints, Ints]:
    """Their places, padded with at least two of the last sample's, and how many each row has."""
    last = epochs.shape[1] - 1
    slopes = np.sign(np.diff(epochs, append=epochs[:, -1:]))
    sloping = np.where(slopes != 0, np.arange(last + 1), last)
    next_sloping = np.minimum.accumulate(sloping[:, ::-1], axis=1)[:, ::-1]
    is_turn = slopes[:, :-1] * np.take_along_axis(slopes, next_sloping, axis=1)[:, 1:] < 0
    turns = is_turn.sum(axis=1)
    places = np.sort(np.where(is_turn, np.arange(1, last + 1), last))[:, : turns.max()]
    return np.pad(places, ((0, 0), (0, 2)), constant_values=last), turns


def _median_swing(values: Ints, turns: Ints) -> Ints:
    swings, count = np.abs(np.diff(values)), np.maximum(turns - 1, 0)
    ordered = np.sort(np.where(np.arange(swings.shape[1]) < count[:, None], swings, 1 << 16))
    return np.where(count > 0, ordered[np.arange(len(ordered)), count // 2], 0)
