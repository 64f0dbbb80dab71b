"""Fits the two networks, and chooses their cutoffs on infants that they have not seen."""

import bisect
import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ictus_trainer.detectors.neonatal.layout import Layout
from ictus_trainer.detectors.neonatal.network import Network
from ictus_trainer.detectors.neonatal.review import Review
from ictus_trainer.detectors.neonatal.segments import KINDS, Classifier, Kind, hits_of
from ictus_trainer.errors import NothingToLearnError
from ictus_trainer.evaluation.scoring import Tally
from ictus_trainer.examples import Examples
from ictus_trainer.parallel import parallel_map
from ictus_trainer.schema import Bools, Floats
from ictus_trainer.settings import Settings
from ictus_trainer.tracks import Track
from ictus_trainer.tuning import alarm_rule, inner_folds, realarm, span_of

LEVELS = (*(twentieths / 20 for twentieths in range(6, 20)), 0.98)
"""What the response of a good segment may have to exceed."""
UNTUNED_LEVEL = 0.85
CUTOFF_SHARE = 0.5
"""Of the level, for a segment to be clustered."""
FALSE_AN_HOUR = 0.78
"""The paper's rate."""

Networks = tuple[Network, ...]
"""One for each of KINDS."""


def fit_classifiers(
    examples: Examples, settings: Settings, layout: Layout
) -> tuple[Classifier, ...]:
    networks = _fit_networks(examples, settings)
    folds = inner_folds(examples.tracks)
    arguments = [(replace(examples, tracks=fold.train), settings) for fold in folds]
    fitted = parallel_map(_try_networks, arguments, "Tuning")
    held_out = [
        (track, each)
        for fold, each in zip(folds, fitted, strict=True)
        if each
        for track in fold.test
    ]
    return _with_level(networks, _choose_level(held_out, examples.hop_s, settings, layout))


def _with_level(networks: Networks, level: float) -> tuple[Classifier, ...]:
    return tuple(Classifier(network=n, cutoff=CUTOFF_SHARE * level, good=level) for n in networks)


def _choose_level(
    held_out: Sequence[tuple[Track, Networks]], hop_s: float, settings: Settings, layout: Layout
) -> float:
    """Midway from the lowest with few enough false alarms to the highest that finds as much."""
    rule = alarm_rule(0, settings.run_s or hop_s, 1, hop_s, settings)
    spans = [span_of(track) for track, _ in held_out]
    hours = Tally.of(spans).background_hours
    if not hours:
        return UNTUNED_LEVEL
    # The usual rate is rounded up, so that a single odd minute does not decide the level.
    allowed = math.ceil(FALSE_AN_HOUR * hours)
    if settings.max_false_alarms is not None:
        allowed = math.floor(settings.max_false_alarms * hours / 24)

    @functools.cache
    def tally(level: float) -> Tally:
        tested = []
        for span, (track, networks) in zip(spans, held_out, strict=True):
            hits = hits_of(track.features, _with_level(networks, level))
            margins = Review(track.features, hits, layout).in_seizure.astype(float)
            tested.append(realarm(replace(span, margins=margins), rule, 1))
        return Tally.of(tested)

    lowest = bisect.bisect(LEVELS[:-1], False, key=lambda at: tally(at).false_alarms <= allowed)
    found = len(tally(LEVELS[lowest]).found_s)
    as_good = bisect.bisect(
        LEVELS[lowest + 1 :], False, key=lambda at: len(tally(at).found_s) < found
    )
    return LEVELS[lowest + as_good // 2]


def _try_networks(examples: Examples, settings: Settings) -> Networks | None:
    try:
        return _fit_networks(examples, settings) if examples.tracks else None
    except NothingToLearnError:
        return None


def _fit_networks(examples: Examples, settings: Settings) -> Networks:
    labelled = [(track, *examples.labels(track, settings)) for track in examples.tracks]
    for track in examples.library:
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
