"""Detection against the number of training seizures: section 7.1 of Shoeb's 2003 thesis."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from statistics import median_high

import numpy as np

from ictus.studies.study import (
    COUNTS,
    DETECTION,
    FEW_FOLDS_NOTE,
    Plot,
    Request,
    Study,
    detection_columns,
)
from ictus.studies.verdicts import fewest_sufficient, how_little, outcome
from ictus_trainer.base import phrases
from ictus_trainer.evaluation.cross_validation import Split, Trial, cross_validate
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.folds import Fold
from ictus_trainer.learning.scoring import LATE_S
from ictus_trainer.recordings.recording import Recording, Seizure

Marked = tuple[Recording, Seizure]


def run(request: Request) -> Study:
    settings = request.settings
    every = list(request.splits())
    folds = [fold for split in every for fold in split.folds]
    # A count for each test seizure, so that the median keeps at least half of them.
    on_offer = [len(_marked(fold.train)) for fold in folds for _ in _marked(fold.test)]
    most = median_high([count for count in on_offer if count] or [1])
    trials: dict[int, dict[tuple[Recording, float], Trial]] = {}
    for count in [count for count in COUNTS if count < most] + [most]:
        trials[count] = {
            (trial.scored[0].recording, trial.scored[0].start_s): trial
            for split in every
            if (fewer := _thinned(split, count, most, settings.seed)).folds
            for trial in cross_validate(fewer, settings)
        }
    common = [fold for fold in trials[most] if all(fold in some for some in trials.values())]
    kept = {count: [some[fold] for fold in common] for count, some in trials.items()}
    request.require(kept[most])

    rows = [{"training_seizures": count, **detection_columns(some)} for count, some in kept.items()]
    notes = [
        f"Every row tests the same {rows[0]['seizures']} of {len(on_offer)} seizures: those whose "
        f"fold has {most} or more to learn from.",
        "Each row adds to the seizures of the row above, in an order that --seed draws. "
        "The others are cut out of the training EEG, and its background stays.",
        FEW_FOLDS_NOTE,
    ]
    fewest, doubts = fewest_sufficient(rows, "training_seizures", "seizures")
    learnt = phrases.count(fewest["training_seizures"], "seizure")
    more = "more may yet help" if fewest is rows[-1] else f"{most} seizures do little better"
    finding = f"Trained on {learnt}, the detector finds {outcome(fewest)}, and {more}."
    answer = [finding, *doubts, *how_little(fewest)]
    caption = "The same seizures are tested at each count."
    plot = Plot("training_seizures", DETECTION, title="Detection", caption=caption)
    columns = "training_seizures", *DETECTION, "latency_median_s", "background_hours"
    return Study("learning-curve", rows, notes, [plot], answer, columns)


def with_seizures(tracks: Sequence[Track], count: int, seed: Sequence[int]) -> list[Track]:
    """The tracks with all but `count` of their seizures cut out."""
    marked = _marked(tracks)
    dropped = {
        marked[place] for place in np.random.default_rng(seed).permutation(len(marked))[count:]
    }
    return [part for track in tracks for part in _without(track, dropped) if len(part.times_s)]


def _marked(tracks: Sequence[Track]) -> list[Marked]:
    return [(track.recording, seizure) for track in tracks for seizure in track.seizures]


def _thinned(split: Split, count: int, most: int, seed: int) -> Split:
    folds = [
        Fold(with_seizures(fold.train, count, (seed, place)), fold.test)
        for place, fold in enumerate(split.folds)
        if len(_marked(fold.train)) >= most
    ]
    return replace(split, folds=folds)


def _without(track: Track, dropped: Collection[Marked]) -> Iterator[Track]:
    """A seizure takes its aftermath with it, as far as the next onset."""
    seizures, start_s = sorted(track.recording.seizures or ()), track.start_s
    for place, seizure in enumerate(seizures):
        if (track.recording, seizure) in dropped and seizure.onset_s < track.end_s:
            yield track.part(start_s, seizure.onset_s)
            next_s = (later.onset_s for later in seizures[place + 1 :])
            start_s = max(start_s, min([seizure.end_s + LATE_S, *next_s]))
    yield track.part(start_s, track.end_s)
