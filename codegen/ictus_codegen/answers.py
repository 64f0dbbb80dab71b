"""The self-test's signal and script, and what Python makes of them."""

import math
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ictus_trainer.base.schema import INT32_MAX, Bools, Counts, Frames, Ints
from ictus_trainer.features.adc import Stage
from ictus_trainer.features.tracks import stream_features
from ictus_trainer.model.model import Model
from ictus_trainer.model.reference import Decisions, decide_counts

_DECISIONS = 5
_GAINS_Q15 = [round(32767 / 2 ** (half_octaves / 2)) for half_octaves in range(24)]


@dataclass(frozen=True)
class Answers:
    frames: int
    gain_q15: int
    finest_octave: int
    scores: tuple[int, int]
    script: tuple[int, ...]
    signal_crc: int
    script_crc: int


def answers_for(model: Model) -> Answers:
    front_end, rule = model.detector.front_end, model.alarm
    frames = front_end.epoch_frames + (_DECISIONS - 1) * front_end.hop_frames
    finest_octave = max(0, round(math.log2(model.sampling.rate_hz / 256)))
    adc, channels = model.sampling.adc, len(model.sampling.channels)
    noise = _noise(frames, len(adc.inputs) if adc else channels, finest_octave)
    last_hop = _full_scale(np.arange(frames - front_end.hop_frames, frames), len(noise))

    def signal(gain_q15: int) -> Frames:
        counts = ((noise * gain_q15) >> 15).astype(np.int16)
        counts[:, -front_end.hop_frames :] = last_hop
        if not adc:
            return counts
        words = adc.converter.zero + (counts.astype(np.int32) << 8 >> 8 - adc.step_bits)
        return np.clip(words, *adc.converter.rails)

    def run(gain_q15: int) -> Decisions:
        return decide_counts(model, [signal(gain_q15)])

    # Far from the training data a score stands still, and would hide a fault in the classifier.
    gain_q15 = max(_GAINS_Q15, key=lambda gain: int(np.abs(np.diff(run(gain).scores[:-1])).sum()))
    decisions = run(gain_q15)
    features = decisions.features.astype("<i2").reshape(_DECISIONS, -1).view(np.uint8)
    rows = np.hstack([features, _rows(decisions.scores, decisions.alarm, decisions.onset)])
    one_more = _full_scale(np.arange(frames, frames + front_end.hop_frames), channels)
    counts = Stage(adc).counts(signal(gain_q15)) if adc else signal(gain_q15)
    unguarded = stream_features([counts, one_more], model.sampling, front_end)[0][-1]

    above, below = (rule.evidence.rise + 1, rule.evidence.rise // 3) if rule.evidence else (1, 0)
    levels = min(rule.threshold + above, INT32_MAX), max(rule.threshold - below, -INT32_MAX)
    brief, long = (rule.run + 1, rule.hold + 1), (rule.run + 2 * rule.hold + 2, rule.hold - 1)
    script = (rule.run - 1, 1, *brief, *long, 1, rule.hold + 1)
    scores = np.repeat(levels * (len(script) // 2), script)
    return Answers(
        frames=frames,
        gain_q15=gain_q15,
        finest_octave=finest_octave,
        scores=levels,
        script=script,
        signal_crc=zlib.crc32(rows.tobytes() + unguarded.astype("<i2").tobytes()),
        script_crc=zlib.crc32(_rows(scores, *rule.apply(scores)).tobytes()),
    )


def _rows(scores: Ints, alarm: Bools, onset: Bools) -> NDArray[np.uint8]:
    flags = (alarm + 2 * onset).astype(np.uint8)
    return np.column_stack([scores.astype("<i4").view(np.uint8).reshape(-1, 4), flags])


def _scramble(steps: Ints, channels: int) -> Ints:
    x = steps.astype(np.uint32) ^ (np.arange(channels, dtype=np.uint32)[:, None] << 22)
    x *= np.uint32(0x9E3779B1)
    x ^= x >> 15
    return (x * np.uint32(0x85EBCA6B)).astype(np.int64)


def _noise(frames: int, channels: int, finest_octave: int) -> Ints:
    total = np.full((channels, frames), -32768)
    for octave in range(8):
        steps = np.arange(frames) >> (octave + finest_octave)
        total += _scramble(steps * 8 + octave, channels) >> 19
    return total


def _full_scale(frames: Ints, channels: int) -> Counts:
    return np.where(_scramble(frames, channels) >> 31, 32767, -32768).astype(np.int16)
