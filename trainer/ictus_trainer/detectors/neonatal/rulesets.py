"""Stage III, second step: the four rulesets on a candidate's quality."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from ictus_trainer.detectors.neonatal.clustering import Cluster
from ictus_trainer.detectors.neonatal.columns import SEGMENT_HOPS
from ictus_trainer.detectors.neonatal.frequencies import Spread, matching_hz, rhythms_of
from ictus_trainer.detectors.neonatal.segments import Hit

SHORTEST_S = 10.0
GOOD_SHARE, GOOD_SHARE_ALONE = 0.75, 0.8
CONSISTENCY, CONSISTENCY_ALONE = 0.5, 0.8

EVIDENCE_S, COMMON_CHANNELS = 15.0, 0.5

AVERAGE_QUALITY, HIGH_GRADE, FOCAL_CHANNELS = 0.5, 0.5, 2
LEAST_FRAGMENTS, SIMILAR_FRAGMENTS = 3, 0.75

GROWTH_HOPS, GROWTH_MATCHES = 8, 0.5
"""20 s."""


def flaw_of(cluster: Cluster) -> str:
    """Ruleset 1: which of its three tests the cluster fails, or nothing."""
    if cluster.duration_s < SHORTEST_S:
        return "too short"
    hits, rhythms = cluster.hits, rhythms_of(cluster)
    is_alone = len(rhythms) == 1
    good_hops = {hit.at + hop for hit in hits if hit.is_good for hop in range(SEGMENT_HOPS)}
    good_share = len(good_hops) / (hits[-1].at - hits[0].at + SEGMENT_HOPS)
    if good_share < (GOOD_SHARE_ALONE if is_alone else GOOD_SHARE):
        return "low quality"
    if is_alone:
        is_consistent = rhythms[0].consistency >= CONSISTENCY_ALONE
    else:
        steady = [rhythm for rhythm in rhythms if rhythm.consistency >= CONSISTENCY]
        pairs = itertools.combinations(steady, 2)
        is_consistent = any(one.agreement(other) >= CONSISTENCY for one, other in pairs)
    return "" if is_consistent else "inconsistent frequency"


@dataclass(frozen=True)
class Profile:
    """What rulesets 2 and 3 need to remember of a cluster."""

    channels: frozenset[int]
    duration_s: float
    spread: Spread | None
    quality: float
    """The share of its segments that are good."""
    is_steady: bool
    """If no channel keeps to a frequency, a resemblance to a seizure's is chance."""

    @classmethod
    def of(cls, cluster: Cluster) -> Self:
        hits = cluster.hits
        quality = sum(hit.is_good for hit in hits) / len(hits)
        rhythms = rhythms_of(cluster)
        is_steady = any(rhythm.consistency >= CONSISTENCY_ALONE for rhythm in rhythms)
        channels = frozenset(cluster.channels)
        return cls(channels, cluster.duration_s, Spread.of(rhythms), quality, is_steady)

    def repeats_like(self, other: Self) -> bool:
        return bool(self.spread and other.spread and self.spread.is_like(other.spread))


def resembles(profile: Profile, seizures: Sequence[Profile]) -> bool:
    """Ruleset 2: is it like one of the `seizures` that ruleset 1 kept?"""
    if profile.duration_s < SHORTEST_S or not profile.is_steady:
        return False
    if sum(seizure.duration_s for seizure in seizures) < EVIDENCE_S:
        return False
    common = COMMON_CHANNELS * len(profile.channels)
    return any(
        len(profile.channels & seizure.channels) >= common and profile.repeats_like(seizure)
        for seizure in seizures
    )


def focal_fragments(profiles: Iterable[Profile]) -> list[Profile]:
    """Ruleset 3: those that together make a seizure in one or two channels, if any do."""
    good = [profile for profile in profiles if profile.quality > AVERAGE_QUALITY]
    grades: Counter[int] = Counter()
    for profile in good:
        grades.update(dict.fromkeys(profile.channels, round(profile.duration_s)))
    high = HIGH_GRADE * max(grades.values(), default=0)
    focus = {channel for channel, grade in grades.items() if grade >= high}
    if len(focus) > FOCAL_CHANNELS:
        return []
    fragments = [profile for profile in good if profile.channels & focus]
    groups = ([other for other in fragments if one.repeats_like(other)] for one in fragments)
    similar = max(groups, key=len, default=[])
    is_enough = len(similar) >= max(LEAST_FRAGMENTS, SIMILAR_FRAGMENTS * len(fragments))
    return similar if is_enough else []


def extends(cluster: Cluster, hit: Hit) -> bool:
    """Ruleset 4: does a segment of low quality outside a kept cluster belong to it?"""
    reach = GROWTH_HOPS + 1
    if hit.is_good or hit.channel not in cluster.channels:
        return False
    if not (0 < cluster.first - hit.at <= reach or 0 < hit.at - cluster.last <= reach):
        return False
    matches = [matching_hz(own, hit) is not None for own in cluster.hits if own.kind is hit.kind]
    return bool(matches) and sum(matches) >= GROWTH_MATCHES * len(matches)
