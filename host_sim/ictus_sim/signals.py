"""Signals that are hard on fixed-point code."""

from collections.abc import Iterator

import numpy as np

from ictus_trainer.base.schema import INT16_MAX, Counts, Floats, Frames, Ints, Words
from ictus_trainer.features.adc import PROBE_FRAMES
from ictus_trainer.features.wavelet_bank import WaveletBank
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
    if isinstance(front_end, WaveletBank) and not front_end.decimator:
        yield "a start whose sums are one short of a carry", _before_a_carry(front_end, channels)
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


def _before_a_carry(bank: WaveletBank, channels: int) -> Counts:
    """So faint that one unit too many in the first level's primed sums would show."""
    starts = np.random.default_rng(0).integers(-24, 25, (1 << 19, 5))
    shortfalls = ~(starts[:, ::-1] @ bank.low_taps[:5]) % 65536
    counts = np.zeros((channels, bank.epoch_frames), np.int16)
    counts[:, 1:6] = np.resize(starts[np.argsort(shortfalls, kind="stable")[:8]], (channels, 5))
    return counts


def hard_words(model: Model, rng: np.random.Generator) -> Iterator[tuple[str, Words]]:
    if not (adc := model.sampling.adc):
        return
    front_end, (low, high) = model.detector.front_end, adc.converter.rails
    shape = len(adc.inputs), front_end.epoch_frames + 12 * front_end.hop_frames
    widest = np.iinfo(adc.converter.word_type)
    offsets = rng.uniform(-0.7, 0.7, (shape[0], 1)) * np.linspace(0.99, 1, shape[1])
    drifting = adc.digitise(30 * pink_noise(*shape, rng) + adc.converter.range_uv * offsets)
    yield "words on offsets that drift", drifting
    for level in sorted({low, low + 1, high - 1, high, widest.min, widest.max}):
        for wire in sorted({adc.wiring[0, 0], adc.wiring[-1, 1]}):
            touched = drifting[:, : front_end.epoch_frames + 2 * front_end.hop_frames].copy()
            # Alone, so that it is the rail that shows, and not the step to it.
            touched[wire] += min(max(level, low + 300), high - 300) - np.median(
                touched[wire]
            ).astype(np.int32)
            touched[wire] = np.clip(touched[wire], low + 2, high - 2)
            touched[wire, front_end.epoch_frames + PROBE_FRAMES % front_end.hop_frames] = level
            yield f"input {wire} touching {level}", touched
    yield "words from rail to rail", rng.choice(np.array([low, high], np.int32), shape)
    yield "any words at all", rng.integers(widest.min, widest.max + 1, shape).astype(np.int32)


def as_input(model: Model, counts: Counts) -> Frames:
    """What the device takes, such that its front end gets about these counts."""
    if not (adc := model.sampling.adc):
        return counts
    wires = np.zeros((len(counts), len(adc.inputs)))
    wires[np.arange(len(counts)), adc.wiring[:, 1]] = -1
    wires[np.arange(len(counts)), adc.wiring[:, 0]] = 1
    return adc.digitise(np.linalg.pinv(wires) @ counts * model.sampling.nanovolts_per_count / 1000)


def costly_signals(model: Model, frames: int) -> Iterator[Frames]:
    """Between them, they take the long way at each branch that depends on the samples."""
    shape, rng = (len(model.sampling.channels), frames), np.random.default_rng(0)
    for low, high in ((0, 0), (-1, 0), (BOTTOM, TOP)):
        yield as_input(model, rng.integers(low, high + 1, shape, np.int16))
    if adc := model.sampling.adc:
        yield rng.choice(np.array(adc.converter.rails, np.int32), (len(adc.inputs), frames))
    # At the top of the finest band, every coefficient has the same sign.
    half_period = model.detector.front_end.finest_period_frames // 2
    for wave in (np.repeat([-99, 99], half_period), np.repeat([99, -99], half_period)):
        yield as_input(model, np.tile(np.resize(wave, frames), (shape[0], 1)).astype(np.int16))


def pink_noise(channels: int, frames: int, rng: np.random.Generator) -> Floats:
    """With a standard deviation of 1."""
    spectrum = np.fft.rfft(rng.standard_normal((channels, frames)))
    noise = np.fft.irfft(spectrum / np.maximum(np.fft.rfftfreq(frames), 1 / 512) ** 0.7, frames)
    return np.asarray(noise / noise.std())


def to_counts(values: Floats) -> Counts:
    counts: Counts = np.clip(np.rint(values), BOTTOM, TOP).astype(np.int16)
    return counts
