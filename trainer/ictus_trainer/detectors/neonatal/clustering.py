"""Stage II: segments join in time, and then across neighbouring channels."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ictus_trainer.detectors.neonatal.columns import HOP_S, SEGMENT_HOPS
from ictus_trainer.detectors.neonatal.layout import Layout
from ictus_trainer.detectors.neonatal.segments import Hit

MOST_APART = SEGMENT_HOPS + 1
"""In hops, from the start of one segment to that of the next. It leaves a gap of under 5 s."""
ASSESSED_HOPS = 24
"""A cluster is assessed on its latest minute, so time and memory do not grow with its length."""


@dataclass(eq=False)
class Cluster:
    """A candidate seizure, as far as it has come. Times are places of segments in the stream."""

    first: int
    last: int
    channels: set[int] = field(default_factory=set)
    hits: list[Hit] = field(default_factory=list)
    """The latest, in order of time."""
    rule: str = ""
    kept_at: int | None = None
    joined: "Cluster | None" = None
    """The one that it has become part of."""

    @property
    def duration_s(self) -> float:
        return HOP_S * (self.last - self.first + SEGMENT_HOPS)

    @property
    def is_kept(self) -> bool:
        return self.kept_at is not None

    def whole(self) -> "Cluster":
        cluster = self
        while cluster.joined:
            cluster = cluster.joined
        return cluster

    def by_channel(self) -> list["Cluster"]:
        """Each channel's latest segments, as a cluster of their own."""
        hits: dict[int, list[Hit]] = {}
        for hit in self.hits:
            hits.setdefault(hit.channel, []).append(hit)
        return [Cluster(own[0].at, own[-1].at, {channel}, own) for channel, own in hits.items()]

    def add(self, hits: Iterable[Hit]) -> None:
        hits = sorted([*self.hits, *hits], key=lambda hit: hit.at)
        self.first, self.last = min(self.first, hits[0].at), max(self.last, hits[-1].at)
        self.channels.update(hit.channel for hit in hits)
        self.hits = [hit for hit in hits if hit.at > self.last - ASSESSED_HOPS]

    def absorb(self, other: "Cluster") -> None:
        """What was kept stays kept, by the rule that came first."""
        self.add(other.hits)
        self.first, self.channels = min(self.first, other.first), self.channels | other.channels
        if other.kept_at is not None and (self.kept_at is None or other.kept_at < self.kept_at):
            self.rule, self.kept_at = other.rule, other.kept_at
        other.joined, other.hits = self, []


@dataclass
class _Run:
    """Segments of one channel that are close in time."""

    first: int
    last: int
    waiting: list[Hit] = field(default_factory=list)
    cluster: Cluster | None = None
    """None until it has two segments, which last 7.5 s."""


class Clusterer:
    def __init__(self, layout: Layout) -> None:
        self._neighbours: list[list[int]] = [[] for _ in range(layout.channel_count)]
        for one, other in layout.neighbours:
            self._neighbours[one].append(other)
            self._neighbours[other].append(one)
        self._runs: dict[int, _Run] = {}
        self._qualified: dict[int, _Run] = {}
        self._made: list[Cluster] = []

    @property
    def clusters(self) -> list[Cluster]:
        return sorted((each for each in self._made if not each.joined), key=lambda c: c.first)

    def push(self, hits: Iterable[Hit]) -> list[Cluster]:
        """Takes the hits of the next segment, and returns the clusters that grew."""
        grown = [cluster for hit in hits if hit.is_selected and (cluster := self._place(hit))]
        return list(dict.fromkeys(cluster.whole() for cluster in grown))

    def _place(self, hit: Hit) -> Cluster | None:
        run = self._runs.get(hit.channel)
        if run is None or hit.at - run.last > MOST_APART:
            run = self._runs[hit.channel] = _Run(hit.at, hit.at)
        run.last = hit.at
        run.waiting.append(hit)
        if run.last == run.first:
            return None
        if run.cluster is None:
            run.cluster, self._qualified[hit.channel] = Cluster(run.first, run.last), run
            self._made.append(run.cluster)
        cluster = run.cluster.whole()
        cluster.add(run.waiting)
        run.waiting = []
        for near in filter(None, map(self._qualified.get, self._neighbours[hit.channel])):
            touches = near.last + SEGMENT_HOPS >= run.first
            if touches and near.cluster and (other := near.cluster.whole()) is not cluster:
                other.absorb(cluster)
                cluster = other
        return cluster
