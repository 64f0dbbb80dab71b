"""Fits the two networks, and chooses their cutoffs on infants that they have not seen."""

import bisect
import math
from collections.abc import Sequence

import numpy as np

from ictus_trainer.base.errors import NothingToLearnError
from ictus_trainer.base.schema import Bools, Floats
from ictus_trainer.detectors.neonatal.network import Network
from ictus_trainer.detectors.neonatal.segments import KINDS, Classifier, Kind
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.search import Choice, HeldOut
from ictus_trainer.settings import Settings

LEVELS = (*(twentieths / 20 for twentieths in range(6, 20)), 0.98)
"""What the response of a good segment may have to exceed."""
UNTUNED_LEVEL = 0.85
CUTOFF_SHARE = 0.5
"""Of the level, for a segment to be clustered."""
FALSE_AN_HOUR = 0.78
"""The paper's rate."""


def at_level(network: Network, level: float) -> Classifier:
    return Classifier(network=network, cutoff=CUTOFF_SHARE * level, good=level)


def midway(choices: Sequence[Choice], held_out: HeldOut) -> Choice | None:
    """From the lowest level with few enough false alarms to the highest that finds as much."""
    if not (hours := held_out.sweep.hours.sum()):
        return None
    # The usual rate is rounded up, so that a single odd minute does not decide the level.
    allowed = math.ceil(FALSE_AN_HOUR * hours)
    if held_out.max_false_alarms is not None:
        allowed = math.floor(held_out.max_false_alarms * hours / 24)

    def is_quiet(choice: Choice) -> bool:
        return bool(held_out.outcome(choice).false_alarms.sum() <= allowed)

    def found(choice: Choice) -> int:
        return int(np.isfinite(held_out.outcome(choice).latencies_s).sum())

    lowest = bisect.bisect(choices[:-1], False, key=is_quiet)
    most = found(choices[lowest])
    as_good = bisect.bisect(choices[lowest + 1 :], False, key=lambda each: found(each) < most)
    return choices[lowest + as_good // 2]


def fit_networks(examples: Examples, settings: Settings) -> tuple[Network, ...]:
    """One for each of KINDS."""
    labelled = [(track, *examples.labels(track, settings)) for track in examples.tracks]
    for track in examples.others:
        seizure, background = examples.labels(track, settings)
        labelled.append((track, np.zeros_like(seizure), background))
    if not any(seizure.any() for _, seizure, _ in labelled):
        raise examples.nothing_to_learn("seizure")
    if not any(background.any() for _, _, background in labelled):
        raise examples.nothing_to_learn("background")
    rows = [[_rows(kind, *each) for each in labelled] for kind in KINDS]
    if not any(len(seizure) for own in rows for seizure, _ in own):
        raise NothingToLearnError(
            f"{examples.name}: no marked seizure has a rhythmic segment to learn from. "
            "Add others, or check the channels with `ictus inspect`."
        )
    return tuple(_fit(k, own, settings.seed) for k, own in zip(KINDS, rows, strict=True))


def _rows(kind: Kind, track: Track, seizure: Bools, background: Bools) -> tuple[Floats, Floats]:
    """The network's inputs for what passes the rules, in seizures and in background."""
    passed, inputs = kind.screen(track.features)
    at = np.nonzero(passed)[0]
    return inputs[seizure[at]], inputs[background[at]]


def _fit(kind: Kind, rows: Sequence[tuple[Floats, Floats]], seed: int) -> Network:
    """Labels name no channel, and a seizure spares many.

    So a first network learns from all channels, and a second from the half of each track's
    seizure segments that the first finds most like a seizure.
    """
    background = np.vstack([each for _, each in rows])
    seizures = [each for each, _ in rows if len(each)]

    def fit(chosen: list[Floats]) -> Network:
        return Network.fit(np.vstack([background[:0], *chosen]), background, kind.nodes, seed)

    responses = map(fit(seizures).responses, seizures)
    return fit([each[r >= np.median(r)] for each, r in zip(seizures, responses, strict=True)])
