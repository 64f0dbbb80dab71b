"""The paper's montage, and which channels of any montage are neighbours or frontal."""

import itertools
import math
from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from ictus_trainer.base.errors import warn
from ictus_trainer.base.phrases import and_more
from ictus_trainer.base.schema import Part, require, whole
from ictus_trainer.recordings.channels.labels import parse_label
from ictus_trainer.recordings.channels.montage import montage_of
from ictus_trainer.recordings.channels.neighbours import (
    channel_place,
    contiguous_groups,
    electrode_place,
)
from ictus_trainer.recordings.recording import MAX_CHANNELS, Recording

MONTAGE = (
    "FP1-C3", "FP2-C4", "C3-O1", "C4-O2", "FP1-T7", "FP2-T8",
    "T7-C3", "C4-T8", "C3-CZ", "CZ-C4", "FZ-CZ", "CZ-PZ",
)  # fmt: skip
"""T7 and T8 are the paper's T3 and T4."""
NEAR = 1.0
"""Between the middles of two channels, in steps of the 10-20 system."""

Index = Annotated[int, Field(strict=True, ge=0)]


def paper_montage(recordings: Sequence[Recording]) -> tuple[str, ...] | None:
    """As much of it as every recording can derive. None if that is half or less."""
    montages = {montage_of(each.channels): each.path for each in recordings}
    lacking = {
        name: [path for montage, path in montages.items() if not montage.terms(name)]
        for name in MONTAGE
    }
    names = tuple(name for name in MONTAGE if not lacking[name])
    is_enough = 2 * len(names) > len(MONTAGE)
    if paths := list(dict.fromkeys(itertools.chain(*lacking.values()))):
        missing = ", ".join(name for name in MONTAGE if lacking[name])
        instead = "the rest of it is used" if is_enough else "the channels are used as recorded"
        warn(
            f"{and_more(paths)}: cannot give {missing} of the neonatal montage, so {instead}. "
            "Choose others with --channels."
        )
    return names if is_enough else None


class Layout(Part):
    """Channels are counted from 0, in the model's order."""

    channel_count: int = whole(1, MAX_CHANNELS)
    neighbours: tuple[tuple[Index, Index], ...]
    frontal: tuple[Index, ...]
    homologues: tuple[tuple[Index, Index], ...]
    """Frontal channels that mirror each other."""

    @classmethod
    def of(cls, names: Sequence[str]) -> Self:
        electrodes = [frozenset(parse_label(name, True).name.split("-")) for name in names]
        places = [channel_place(name) for name in names]
        by_name = set(() if any(places) else contiguous_groups(names, 2))
        # A common reference joins all channels, so it says nothing of where they are.
        reference = frozenset.intersection(*electrodes) if len(names) > 2 else frozenset()

        def are_near(one: int, other: int) -> bool:
            here, there = places[one], places[other]
            if not (here and there):
                return (one, other) in by_name
            shared = (electrodes[one] & electrodes[other]) - reference
            return bool(shared) or math.dist(here, there) <= NEAR

        pairs = list(itertools.combinations(range(len(names)), 2))
        sites = [
            {place for name in each if (place := electrode_place(name))} for each in electrodes
        ]
        frontal = [at for at, each in enumerate(sites) if any(ahead >= 1 for _, ahead in each)]
        homologues = [
            (one, other)
            for one, other in itertools.combinations(frontal, 2)
            if sites[one] != sites[other] == {(-right, ahead) for right, ahead in sites[one]}
        ]
        return cls(
            channel_count=len(names),
            neighbours=tuple(pair for pair in pairs if are_near(*pair)),
            frontal=tuple(frontal),
            homologues=tuple(homologues),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        named = itertools.chain(self.frontal, *self.neighbours, *self.homologues)
        require(max(named, default=0) < self.channel_count, "it names a channel that is not there")
        return self
