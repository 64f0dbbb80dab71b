"""Whether segments, channels and clusters repeat at the same frequency."""

import itertools
import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ictus_trainer.detectors.neonatal.clustering import MOST_APART, Cluster
from ictus_trainer.detectors.neonatal.columns import SEGMENT_HOPS
from ictus_trainer.detectors.neonatal.segments import TYPE_A, Hit

RESOLUTION_HZ, RESOLUTION_SHARE = 0.2, 0.1
"""Overlapping segments match within the larger of these."""
DRIFT = 1.5
"""Segments that do not overlap may differ by this many times as much."""
BETWEEN_CHANNELS_HZ = 0.3
MAHALANOBIS = 1.0


@dataclass(frozen=True)
class Rhythm:
    """The pairs of successive segments in one channel."""

    compared: int
    matches: list[tuple[int, float]]
    """The place and the matching frequency of each pair that matched."""

    @classmethod
    def of(cls, hits: Sequence[Hit]) -> "Rhythm":
        pairs = list(_pairs(hits))
        found = ((one.at, matching_hz(one, other)) for one, other in pairs)
        return cls(len(pairs), [(at, rate_hz) for at, rate_hz in found if rate_hz])

    @property
    def consistency(self) -> float:
        """The share that matched. At slow rhythms a single match is too likely by chance."""
        return len(self.matches) / self.compared if len(self.matches) > 1 else 0.0

    def agreement(self, other: "Rhythm") -> float:
        """The share of its matching frequencies that the other has within 5 s, or the reverse."""
        return min(self._share_found_in(other), other._share_found_in(self))

    def _share_found_in(self, other: "Rhythm") -> float:
        found = sum(
            any(
                abs(at - near) <= SEGMENT_HOPS and abs(rate_hz - near_hz) <= BETWEEN_CHANNELS_HZ
                for near, near_hz in other.matches
            )
            for at, rate_hz in self.matches
        )
        return found / max(len(self.matches), 1)


def _pairs(hits: Sequence[Hit]) -> Iterator[tuple[Hit, Hit]]:
    """Each with the next of its own kind, and with those of the other kind that overlap it."""
    for place, one in enumerate(hits):
        later = [hit for hit in hits[place + 1 : place + 8] if hit.at - one.at <= MOST_APART]
        yield from [(one, hit) for hit in later if hit.kind is one.kind][:1]
        for hit in later:
            if hit.kind is not one.kind and hit.at - one.at < SEGMENT_HOPS:
                yield one, hit


def matching_hz(one: Hit, other: Hit) -> float | None:
    """The frequency at which both repeat, as the earlier has it. None if they do not match."""
    slack = 1.0 if abs(one.at - other.at) < SEGMENT_HOPS else DRIFT
    for (own_rank, own_hz), (rank, other_hz) in itertools.product(
        enumerate(one.rates_hz), enumerate(other.rates_hz)
    ):
        tolerance_hz = slack * max(RESOLUTION_HZ, RESOLUTION_SHARE * min(own_hz, other_hz))
        # Dominant frequencies may change places, but two lesser ones alone are no match.
        if not (own_rank and rank) and abs(own_hz - other_hz) <= tolerance_hz:
            return (own_hz + other_hz) / 2 if one.at == other.at else own_hz
    if one.kind is not other.kind:
        # A wavelet's modulus peaks twice in each cycle of a sinusoid.
        wave, spikes = (one, other) if one.kind is TYPE_A else (other, one)
        if abs(wave.rates_hz[0] - spikes.rates_hz[0] / 2) <= RESOLUTION_HZ:
            return wave.rates_hz[0]
    return None


def rhythms_of(cluster: Cluster) -> list[Rhythm]:
    return [Rhythm.of(channel.hits) for channel in cluster.by_channel()]


@dataclass(frozen=True)
class Spread:
    """A cluster's matching frequencies, from all its channels."""

    mean_hz: float
    variance: float

    @classmethod
    def of(cls, rhythms: Sequence[Rhythm]) -> "Spread | None":
        rates_hz = [rate_hz for rhythm in rhythms for _, rate_hz in rhythm.matches]
        if not rates_hz:
            return None
        mean_hz = statistics.fmean(rates_hz)
        return cls(mean_hz, statistics.fmean((each - mean_hz) ** 2 for each in rates_hz))

    def is_like(self, other: "Spread") -> bool:
        """By the Mahalanobis distance. No spread counts as less than a segment can resolve."""
        sigma_hz = max(math.sqrt((self.variance + other.variance) / 2), RESOLUTION_HZ)
        return abs(self.mean_hz - other.mean_hz) <= MAHALANOBIS * sigma_hz
