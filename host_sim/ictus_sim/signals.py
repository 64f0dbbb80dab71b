"""Signals that are hard on fixed-point code."""

from collections.abc import Iterator

import numpy as np

from ictus_trainer.base.schema import INT16_MAX, Counts, Floats, Ints
from ictus_trainer.model.model import Model

TOP, BOTTOM = INT16_MAX, -INT16_MAX - 1


def hard_signals(model: Model, rng: np.random.Generator) -> Iterator[tuple[str, Counts]]:
    front_end, channels = model.detector.front_end, len(model.sampling.channels)
    frames = front_end.epoch_frames + 3 * front_end.hop_frames

    def everywhere(wave: Ints | Counts, length: int = frames) -> Counts:
        """Every second channel is upside down, so that both rails are met."""
        counts = np.tile(np.resize(wave, length).astype(np.int16), (channels, 1))
        counts[1::2] = ~counts[1::2]
        return counts

    for name, level in (("silence", 0), ("the upper rail", TOP), ("the lower rail", BOTTOM)):
        yield name, np.full((channels, frames), level, np.int16)
    yield "a step from rail to rail", everywhere(np.repeat([BOTTOM, TOP], [frames // 3, frames]))
    for half_period in (1, 3, 8, 21, 64):
        square = everywhere(np.repeat([TOP, BOTTOM], half_period))
        yield f"a full-scale square wave of {2 * half_period} frames", square
    for name, wave in front_end.worst_cases().items():
        yield name, everywhere(wave[0], max(frames, wave.size + front_end.hop_frames))
    yield "full-scale white noise", rng.integers(BOTTOM, TOP + 1, (channels, frames), np.int16)
    yield "one bit of noise", rng.integers(-1, 1, (channels, frames), np.int16)

    # Somewhere on the way this has the level of EEG, where the classifier has most to do.
    length = frames + (40 + model.detector.scale.window) * front_end.hop_frames
    swell = 2 ** (15 - 14 * np.abs(np.linspace(-1, 1, length)))
    yield "1/f noise that swells and fades", to_counts(pink_noise(channels, length, rng) * swell)

    failing = to_counts(pink_noise(channels, length, rng) * 400)
    for channel in failing:
        start = rng.integers(length)
        channel[start : start + frames] = rng.choice([0, TOP, BOTTOM, ~channel[start]])
    yield "channels that fail and recover", failing


def costly_signals(model: Model, frames: int) -> Iterator[Counts]:
    """Between them, they take the long way at each branch that depends on the samples."""
    shape, rng = (len(model.sampling.channels), frames), np.random.default_rng(0)
    yield np.zeros(shape, np.int16)
    yield rng.integers(-1, 1, shape, np.int16)
    yield rng.integers(BOTTOM, TOP + 1, shape, np.int16)
    # At the top of the finest band, every coefficient has the same sign.
    half_period = 1 << (getattr(model.detector.front_end, "first_level", 1) - 1)
    for wave in (np.repeat([-99, 99], half_period), np.repeat([99, -99], half_period)):
        yield np.tile(np.resize(wave, frames), (shape[0], 1)).astype(np.int16)


def pink_noise(channels: int, frames: int, rng: np.random.Generator) -> Floats:
    """With a standard deviation of 1."""
    spectrum = np.fft.rfft(rng.standard_normal((channels, frames)))
    noise = np.fft.irfft(spectrum / np.maximum(np.fft.rfftfreq(frames), 1 / 512) ** 0.7, frames)
    return np.asarray(noise / noise.std())


def to_counts(values: Floats) -> Counts:
    counts: Counts = np.clip(np.rint(values), BOTTOM, TOP).astype(np.int16)
    return counts
