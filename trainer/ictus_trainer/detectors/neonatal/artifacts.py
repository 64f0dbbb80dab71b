"""Stage III, first step: bifrontal delta, and activity that follows a channel other than EEG."""

from ictus_trainer.base.schema import Features
from ictus_trainer.detectors.neonatal.clustering import Cluster
from ictus_trainer.detectors.neonatal.columns import Column
from ictus_trainer.detectors.neonatal.companions import COMPANIONS, Companion
from ictus_trainer.detectors.neonatal.layout import Layout
from ictus_trainer.detectors.neonatal.segments import Hit
from ictus_trainer.detectors.neonatal.type_a import DELTA_HZ

ARTIFACT_SHARE = 0.5
"""A cluster is rejected if more of its segments than this are one kind of artifact."""
DELTA_LONGEST_S, DELTA_MOST_CHANNELS, DELTA_SHARE = 20.0, 5, 0.75
CORRELATION = 0.4
SAME_PERIOD_S, SAME_PERIOD_SHARE = 0.1, 0.07
"""The lesser counts: 0.1 s alone would take every seizure of 2 to 3 Hz for a newborn's pulse."""


def artifact_in(cluster: Cluster, features: Features, layout: Layout) -> str:
    """The name of the rule that rejects it, or nothing. `features` are the whole stream's."""
    hits, most = cluster.hits, ARTIFACT_SHARE * len(cluster.hits)
    may_be_delta = (
        cluster.duration_s < DELTA_LONGEST_S
        and len(cluster.channels) <= DELTA_MOST_CHANNELS
        and not cluster.channels.isdisjoint(layout.frontal)
    )
    if may_be_delta and sum(_is_frontal_delta(h, features[h.at], layout) for h in hits) > most:
        return "bifrontal delta"
    for companion in COMPANIONS:
        if sum(_follows(hit, features[hit.at, hit.channel], companion) for hit in hits) > most:
            return f"{companion.name} artifact"
    return ""


def _is_frontal_delta(hit: Hit, channels: Features, layout: Layout) -> bool:
    def is_delta(channel: int) -> bool:
        row = channels[channel]
        return row[Column.DELTA_SHARE] > DELTA_SHARE and _in_delta(row[Column.FIRST_PEAK_HZ])

    if hit.channel not in layout.frontal:
        return False
    is_own = is_delta(hit.channel) and _in_delta(hit.rates_hz[0])
    return is_own or any(is_delta(left) and is_delta(right) for left, right in layout.homologues)


def _in_delta(rate_hz: float) -> bool:
    return bool(DELTA_HZ[0] <= rate_hz <= DELTA_HZ[1])


def _follows(hit: Hit, row: Features, companion: Companion) -> bool:
    period_s = row[companion.period]
    tolerance_s = min(SAME_PERIOD_S, SAME_PERIOD_SHARE * period_s)
    has_its_period = abs(period_s - 1 / hit.rates_hz[0]) <= tolerance_s
    return bool(row[companion.correlation] > CORRELATION or has_its_period)
