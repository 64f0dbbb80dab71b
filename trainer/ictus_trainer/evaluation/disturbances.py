"""What everyday life does to the signal, between the electrodes and the converter."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any, Self

import numpy as np

from ictus_trainer.base.schema import Floats
from ictus_trainer.features.sampling import Sampling
from ictus_trainer.features.tracks import Track, compute_tracks
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.scoring import ScoredTrack, Tally
from ictus_trainer.recordings.channels.montage import Terms
from ictus_trainer.recordings.recording import Microvolts, Recording, Stretch

POP_EVERY_S, POP_DECAY_S = 15, 0.33
PACKET_FRAMES = 16
LEAD_IN_S = 1200
"""Of background before held-out EEG, in which a baseline can follow. Its alarms count too."""


@dataclass(frozen=True)
class Outcome(Tally):
    """A tally with the time in false alarm, since one alarm can last an hour."""

    false_alarm_s: float = 0.0
    lead_in_false_alarms: int = 0
    """Those of `false_alarms` that began in a lead-in."""
    hours: float = 0.0
    """Of held-out EEG, monitored or not."""
    runs: int = 1

    @classmethod
    def of_run(cls, run: ScoredTrack) -> Self:
        spans = [(each.onset_s, each.onset_s + each.duration_s) for each in run.alarms]
        return replace(cls.of([run]), false_alarm_s=replace(run, monitored=spans).background_s)

    @classmethod
    def pooled(cls, outcomes: Sequence[Self]) -> Self:
        latencies_s, *counts = zip(*map(astuple, outcomes), strict=True)
        return cls([each for some in latencies_s for each in some], *map(sum, counts))


@dataclass(frozen=True)
class Disturbance:
    gain: float = 1.0
    hum_uv: float = 0.0
    """The amplitude. Its phase turns by 60 degrees a channel, so differences have it too."""
    hum_hz: float = 50.0
    noise_uv: float = 0.0
    """White, rms."""
    pop_uv: float = 0.0
    """A step that decays, on one channel after another."""
    lost_share: float = 0.0
    """Packets that vanish without the detector being told."""
    clock_error: float = 0.0
    """0.01 if the converter samples 1% fast."""
    seed: int = 0

    @property
    def packets_per_loss(self) -> int:
        return round(1 / self.lost_share) if self.lost_share else 0

    @property
    def frames_per_frame(self) -> float:
        """How many reach the detector for each that should."""
        return (1 + self.clock_error) * (1 - 1 / (self.packets_per_loss or np.inf))

    def applied(
        self, piece: Microvolts, first: int, rate_hz: float, rng: np.random.Generator
    ) -> Microvolts:
        frames, rows = first + np.arange(piece.shape[1]), np.arange(len(piece))[:, None]
        times_s: Floats = frames / rate_hz
        piece = self.gain * piece
        if self.hum_uv:
            piece += self.hum_uv * np.sin(2 * np.pi * self.hum_hz * times_s + rows * np.pi / 3)
        if self.noise_uv:
            piece += self.noise_uv * rng.standard_normal(piece.shape[::-1]).T
        if self.pop_uv:
            pops, since_s = np.divmod(times_s - POP_EVERY_S / 2, POP_EVERY_S)
            piece += (pops % len(piece) == rows) * self.pop_uv * np.exp(-since_s / POP_DECAY_S)
        if period := self.packets_per_loss:
            # One of each period, so that times stay in proportion, at a place that makes no rhythm.
            turn, place = np.divmod(frames // PACKET_FRAMES, period)
            piece = piece[:, place != (turn**2 * 2654435761 >> 11) % period]
        return piece


class _DisturbedSampling(Sampling):
    disturbance: Any

    def _read(
        self, recording: Recording, stretch: Stretch, names: Sequence[str], derivations: list[Terms]
    ) -> Iterator[Microvolts]:
        own: Disturbance = self.disturbance
        true = self.model_copy(
            update={"rate_millihz": round(self.rate_millihz * (1 + own.clock_error))}
        )
        rng = np.random.default_rng(
            [own.seed, *recording.path.name.encode(errors="replace"), int(stretch.start_s)]
        )
        first = 0
        for piece in Sampling._read(true, recording, stretch, names, derivations):
            if (changed := own.applied(piece, first, true.rate_hz, rng)).size:
                yield changed
            first += piece.shape[1]


def recomputed(examples: Examples, disturbance: Disturbance) -> Examples:
    """The features of its recordings, by its sampling and front end, under the disturbance."""
    sampling = _DisturbedSampling(**dict(examples.sampling), disturbance=disturbance)

    def anew(tracks: Sequence[Track]) -> list[Track]:
        recordings = list(dict.fromkeys(track.recording for track in tracks))
        made = compute_tracks(recordings, sampling, examples.front_end)
        if (pace := disturbance.frames_per_frame) == 1:
            return made
        return [replace(t, times_s=t.start_s + (t.times_s - t.start_s) / pace) for t in made]

    return replace(examples, tracks=anew(examples.tracks), others=anew(examples.others))
