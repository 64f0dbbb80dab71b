"""Runs stages II and III along a stream, deciding each thing as soon as it can be known."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ictus_trainer.base.schema import Features
from ictus_trainer.detectors.neonatal import rulesets
from ictus_trainer.detectors.neonatal.artifacts import artifact_in
from ictus_trainer.detectors.neonatal.clustering import ASSESSED_HOPS, Cluster, Clusterer
from ictus_trainer.detectors.neonatal.layout import Layout
from ictus_trainer.detectors.neonatal.rulesets import GROWTH_HOPS, Profile
from ictus_trainer.detectors.neonatal.segments import Hit

REMEMBERED_HOPS = 2880
"""Two hours, the length of the paper's recordings: how far back ruleset 2 looks."""
FRAGMENT_HOPS = 120
"""Five minutes: the same for ruleset 3."""


@dataclass(frozen=True)
class Candidate:
    """An event that was weighed, and what was made of it."""

    start_s: float
    end_s: float
    channels: tuple[str, ...]
    kept: bool
    rule: str
    """The one that kept or rejected it."""
    decided_s: float
    """When that could first be known. No alarm for it comes sooner."""


class Review:
    def __init__(self, features: Features, hits: Iterable[list[Hit]], layout: Layout) -> None:
        self.in_seizure = np.zeros(len(features), bool)
        """For each segment: did it make a seizure known, or add to one?"""
        self._features, self._layout, self._clusterer = features, layout, Clusterer(layout)
        self._recent: deque[list[Hit]] = deque(maxlen=ASSESSED_HOPS + GROWTH_HOPS + 2)
        self._good: dict[Cluster, Profile] = {}
        self._doubtful: dict[Cluster, Profile] = {}
        self._growing: dict[Cluster, None] = {}
        self._grown: dict[Cluster, list[int]] = {}
        for now, found in enumerate(hits):
            self._step(now, found)

    def candidates(
        self, ends_s: Sequence[float], segment_s: float, names: Sequence[str]
    ) -> Iterator[Candidate]:
        """One for each cluster, given when each segment ends and what each channel is called."""
        grown: dict[Cluster, list[int]] = {}
        for part, places in self._grown.items():
            grown.setdefault(part.whole(), []).extend(places)
        for each in self._clusterer.clusters:
            places = [each.first, each.last, *grown.get(each, ())]
            has_grown = min(places) < each.first or max(places) > each.last
            yield Candidate(
                start_s=ends_s[min(places)] - segment_s,
                end_s=ends_s[max(places)],
                channels=tuple(names[index] for index in sorted(each.channels)),
                kept=each.is_kept,
                rule=each.rule + ", grown by ruleset 4" * has_grown,
                decided_s=ends_s[each.last if each.kept_at is None else each.kept_at],
            )

    def _step(self, now: int, hits: list[Hit]) -> None:
        self._recent.append(hits)
        if changed := self._clusterer.push(hits):
            for cluster in changed:
                self._assess(cluster, now)
            self._good, self._doubtful = _current(self._good, now), _current(self._doubtful, now)
            self._reconsider(changed, now)
        self._growing = {c.whole(): None for c in self._growing if now - c.last <= GROWTH_HOPS + 1}
        for cluster in self._growing:
            self.in_seizure[now] |= cluster.last == now or self._grow(cluster, hits)

    def _assess(self, cluster: Cluster, now: int) -> None:
        """Artifacts, and then ruleset 1. A seizure that is kept is never taken back."""
        self._doubtful.pop(cluster, None)
        if cluster.is_kept:
            self._growing[cluster] = None
        if cluster.rule != "ruleset 1":
            if artifact := artifact_in(cluster, self._features, self._layout):
                cluster.rule = cluster.rule if cluster.is_kept else artifact
                return
            if (flaw := rulesets.flaw_of(cluster)) and not self._has_good_channel(cluster):
                cluster.rule = cluster.rule if cluster.is_kept else f"ruleset 1 ({flaw})"
                self._doubtful[cluster] = Profile.of(cluster)
                return
            self._keep(cluster, "ruleset 1", now)
        self._good[cluster] = Profile.of(cluster)

    def _has_good_channel(self, cluster: Cluster) -> bool:
        """Stray segments next to a seizure of one channel must not hide it."""
        return any(
            not rulesets.flaw_of(alone) and not artifact_in(alone, self._features, self._layout)
            for alone in cluster.by_channel()
        )

    def _reconsider(self, changed: list[Cluster], now: int) -> None:
        """Ruleset 2 where ruleset 1 has kept a seizure, and ruleset 3 where it has not."""
        if self._good:
            seizures, is_news = list(self._good.values()), any(c in self._good for c in changed)
            for cluster, profile in self._doubtful.items():
                is_due = not cluster.is_kept and (is_news or cluster.last == now)
                if is_due and rulesets.resembles(profile, seizures):
                    self._keep(cluster, "ruleset 2", now)
        else:
            latest = {c: p for c, p in self._doubtful.items() if now - c.last <= FRAGMENT_HOPS}
            fragments = rulesets.focal_fragments(latest.values())
            for cluster, profile in latest.items():
                if profile in fragments:
                    self._keep(cluster, "ruleset 3", now)

    def _keep(self, cluster: Cluster, rule: str, now: int) -> None:
        if not cluster.is_kept:
            cluster.rule, cluster.kept_at = rule, now
            self.in_seizure[now], self._growing[cluster] = True, None
            self._grow(cluster, (hit for hits in self._recent for hit in hits))

    def _grow(self, cluster: Cluster, hits: Iterable[Hit]) -> bool:
        places = [hit.at for hit in hits if rulesets.extends(cluster, hit)]
        if places:
            self._grown.setdefault(cluster, []).extend(places)
        return bool(places)


def _current(profiles: dict[Cluster, Profile], now: int) -> dict[Cluster, Profile]:
    return {c: p for c, p in profiles.items() if not c.joined and now - c.last <= REMEMBERED_HOPS}
