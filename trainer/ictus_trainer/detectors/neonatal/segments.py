"""Stage I: rules, and then a network, pick out segments of single channels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ictus_trainer.base.schema import Bools, Features, Floats, Part, require
from ictus_trainer.detectors.neonatal import type_a, type_c
from ictus_trainer.detectors.neonatal.columns import Column
from ictus_trainer.detectors.neonatal.network import Network
from ictus_trainer.features.running import running_sums

BLOCK_SEGMENTS = 23
"""They span a minute."""


@dataclass(frozen=True)
class Kind:
    name: str
    passes_rules: Callable[[Features], Bools]
    network_inputs: Callable[[Features, Floats], Floats]
    nodes: int

    def screen(self, features: Features) -> tuple[Bools, Floats]:
        """Which segments of a stream pass the rules, and the network's inputs for each of them."""
        passed = self.passes_rules(features)
        ranges_uv = block_range_uv(features)[np.nonzero(passed)[0]]
        return passed, self.network_inputs(features[passed], ranges_uv)


TYPE_A = Kind("A", type_a.passes_rules, type_a.network_inputs, type_a.NODES)
TYPE_C = Kind("C", type_c.passes_rules, type_c.network_inputs, type_c.NODES)
KINDS = TYPE_A, TYPE_C


def block_range_uv(features: Features) -> Floats:
    """For each segment, the usual interquartile range of all channels in the minute up to it."""
    ranges_uv = np.median(features[..., Column.RANGE_UV], axis=1).astype(np.float64)
    seen = np.minimum(np.arange(len(features)) + 1, BLOCK_SEGMENTS)
    means: Floats = running_sums(ranges_uv, BLOCK_SEGMENTS) / seen
    return means


class Classifier(Part):
    network: Network
    cutoff: float = Field(strict=True, ge=0, le=1)
    """A segment with a higher response is clustered."""
    good: float = Field(strict=True, ge=0, le=1)
    """One with a response higher than this too is of good quality."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.cutoff <= self.good, "cutoff is above good")
        return self


@dataclass(frozen=True, slots=True)
class Hit:
    """A segment of one channel that passed the rules of one kind."""

    at: int
    """Its place in the stream. It spans this hop and the next."""
    channel: int
    kind: Kind
    rates_hz: tuple[float, ...]
    """How often it repeats: both dominant frequencies for Type A, and the spikes' for Type C."""
    is_selected: bool
    is_good: bool


def responses_of(features: Features, kind: Kind, network: Network) -> Floats:
    """For each segment and channel. -1 where the rules reject it."""
    passed, inputs = kind.screen(features)
    responses = np.full(passed.shape, -1.0)
    responses[passed] = network.responses(inputs)
    return responses


def hits_of(features: Features, classifiers: tuple[Classifier, ...]) -> Iterator[list[Hit]]:
    """For each segment of a stream in turn. There is a classifier for each of KINDS."""
    paired = list(zip(KINDS, classifiers, strict=True))
    tables = [responses_of(features, kind, each.network) for kind, each in paired]
    for at, row in enumerate(features):
        yield [
            Hit(at, channel, kind, _rates_hz(row[channel], kind), r > each.cutoff, r > each.good)
            for (kind, each), table in zip(paired, tables, strict=True)
            for channel, r in enumerate(table[at].tolist())
            if r >= 0
        ]


def _rates_hz(row: Features, kind: Kind) -> tuple[float, ...]:
    if kind is TYPE_A:
        return float(row[Column.FIRST_PEAK_HZ]), float(row[Column.SECOND_PEAK_HZ])
    return (1 / float(row[Column.SPIKE_INTERVAL_S]),)
