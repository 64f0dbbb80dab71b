"""Trains on each fold, and runs the integer detector on what the fold held out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ictus_trainer.base.errors import IctusError, NothingToLearnError, warn
from ictus_trainer.base.parallel import parallel_map
from ictus_trainer.base.progress import with_progress
from ictus_trainer.detectors import detector_class
from ictus_trainer.evaluation.options import Protocol
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.folds import Fold, chronological, hold_out, patient_of, record_of
from ictus_trainer.learning.scoring import ScoredTrack
from ictus_trainer.model.detection import decide_tracks, scored_track
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.settings import Settings
from ictus_trainer.training.fitting import fit_model, prepare_examples


@dataclass(frozen=True)
class Trial:
    """One fold's model, and what it made of the EEG that it never saw."""

    model: Model
    scored: list[ScoredTrack]

    spans = property(lambda self: self.scored, doc="The name under which `scored` was released.")


@dataclass(frozen=True)
class Split:
    """One patient's features or, if patients are held out, everyone's."""

    examples: Examples
    folds: Sequence[Fold]


def protocol_name(protocol: Protocol, settings: Settings) -> str:
    traits = detector_class(settings.detector).traits
    if not traits.forecasts:
        return protocol.protocol or ("patient" if traits.learns_from_cohort else "record")
    if protocol.folds or protocol.protocol not in (None, "seizure"):
        raise IctusError(
            f"The {settings.detector} detector is tested fairly only with each seizure "
            "held out in turn. Leave out --protocol and --folds."
        )
    return "seizure"


def by_patient(recordings: Sequence[Recording]) -> dict[str, list[Recording]]:
    patients: dict[str, list[Recording]] = {}
    for recording in recordings:
        patients.setdefault(recording.patient, []).append(recording)
    return patients


def splits(
    recordings: Sequence[Recording], settings: Settings, protocol: Protocol
) -> Iterator[Split]:
    """One at a time, so that a cohort's features need not all be in memory."""
    name = protocol_name(protocol, settings)
    groups = [recordings] if name == "patient" else list(by_patient(recordings).values())
    for group in with_progress(groups, "Patients", len(groups)):
        examples = prepare_examples(group, settings)
        try:
            folds = detector_class(settings.detector).own_folds(examples, settings)
        except NothingToLearnError as error:
            if len(groups) == 1:
                raise
            warn(str(error))
            continue
        if folds is None:
            folds = _folds(examples.tracks, name, protocol)
        yield Split(examples, [fold for fold in folds if fold.train])


def _folds(tracks: Sequence[Track], name: str, protocol: Protocol) -> list[Fold]:
    if name == "chronological":
        return chronological(tracks, 3600 * protocol.train_hours, 3600 * protocol.test_hours)
    return hold_out(tracks, patient_of if name == "patient" else record_of, protocol.folds)


def cross_validate(split: Split, settings: Settings) -> list[Trial]:
    """A fold with nothing to learn from is left out, with a warning."""
    arguments = [(replace(split.examples, tracks=fold.train), settings) for fold in split.folds]
    trials = []
    for fold, model in zip(split.folds, parallel_map(_fit, arguments, "Folds"), strict=True):
        if model is None:
            warn(
                f"{fold.test[0].recording.path}: was not tested, because the rest has no seizure "
                "or no background to learn from."
            )
        else:
            trials.append(Trial(model, run_on(model, replace(split.examples, tracks=fold.test))))
    if not split.folds:
        warn(f"{split.examples.name}: too little to split into training and test, so not tested.")
    return trials


def run_on(model: Model, examples: Examples) -> list[ScoredTrack]:
    tracks = examples.named(model.sampling.channels).tracks
    decided = zip(tracks, decide_tracks(model, tracks), strict=True)
    return [scored_track(model, track, decisions) for track, decisions in decided]


def scored_tracks(trials: Sequence[Trial]) -> list[ScoredTrack]:
    return [track for trial in trials for track in trial.scored]


def require_trials(trials: Sequence[Trial], recordings: Sequence[Recording], protocol: str) -> None:
    remedy = {
        "record": "Give at least two records of one patient, or use --protocol chronological.",
        "chronological": "It needs more than --train-hours of EEG, and some after a first seizure.",
        "patient": "Give at least two patients, each in a folder, or use --protocol record.",
        "seizure": "Give longer recordings, with more seizures, of at least one patient.",
    }
    if not trials:
        raise IctusError(f"{recordings[0].path}: nothing could be tested. {remedy[protocol]}")


def _fit(examples: Examples, settings: Settings) -> Model | None:
    try:
        return fit_model(examples, settings)
    except NothingToLearnError:
        return None
