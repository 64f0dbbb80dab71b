"""From annotated recordings to a model."""

import dataclasses
import functools
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pydantic import ValidationError

from ictus_trainer.adaptation.cohort import Cohort
from ictus_trainer.budget import plan_within_budget
from ictus_trainer.detectors import detector_class
from ictus_trainer.errors import IctusError, warn
from ictus_trainer.evaluation.folds import patient_of
from ictus_trainer.examples import Examples, require_annotations
from ictus_trainer.guard import Guard
from ictus_trainer.levels import check_levels, swing_uv
from ictus_trainer.model import FORMAT_VERSION, Model, Training, first_cause
from ictus_trainer.parallel import one_blas_thread
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.sampling import Sampling
from ictus_trainer.settings import Settings
from ictus_trainer.tracks import compute_tracks
from ictus_trainer.tuning import check_background, choose_alarm, hold_out_scores
from ictus_trainer.words import and_more


def train(recordings: Sequence[Recording], settings: Settings) -> Model:
    patients = list(dict.fromkeys(recording.patient for recording in recordings))
    if len(patients) > 1 and not detector_class(settings.detector).learns_from_cohort:
        warn(
            f"{and_more(patients)}: one model is learnt from all {len(patients)} patients' folders."
        )
    needs_annotations = detector_class(settings.detector).needs_annotations(settings)
    return fit_model(prepare_examples(recordings, settings, needs_annotations), settings)


def prepare_examples(
    recordings: Sequence[Recording], settings: Settings, needs_annotations: bool = True
) -> Examples:
    """Computes the features. Nothing is learnt here, so all folds can share them."""
    cls = detector_class(settings.detector)
    with _explaining_limits():
        channels = settings.channels or cls.own_channels(recordings)
        sampling = Sampling.choose(recordings, dataclasses.replace(settings, channels=channels))
        front_end = cls.design_front_end(settings, sampling.rate_hz)
    plan_within_budget(settings, front_end, len(sampling.channels))  # fails before the long part
    if needs_annotations:
        require_annotations(recordings)
    tracks = compute_tracks(recordings, sampling, front_end)
    library = compute_tracks(settings.background or (), sampling, front_end)
    examples = Examples(sampling, front_end, tracks, library, recordings)
    check_levels([*examples.tracks, *library], sampling, swing_uv(examples.tracks, sampling))
    check_background(examples, settings)
    return examples


def fit_model(examples: Examples, settings: Settings) -> Model:
    cls = detector_class(settings.detector)
    plan = plan_within_budget(settings, examples.front_end, len(examples.sampling.channels))
    with one_blas_thread, _explaining_limits():
        is_guarded = settings.guard == "on" and not cls.why_host_only
        guard = Guard.fit(examples, settings) if is_guarded else None
        examples = guard.mend_examples(examples) if guard else examples
        channels = cls.choose_channels(examples, plan.settings, plan.channel_count)
        examples = examples.with_channels(channels)
        tuned = cls.tune(examples, plan.settings)
        detector = cls.fit(examples, tuned)
        held_out = functools.cache(lambda: hold_out_scores(cls, examples, tuned))
        alarm = choose_alarm(detector, held_out, examples.hop_s, tuned)
        patients = {patient_of(track) for track in examples.tracks if track.seizures}
        can_adapt = len(patients) > 1 and cls.is_adaptable()
        cohort = Cohort.of(held_out(), alarm, detector.score_one) if can_adapt else None
        if can_adapt and not cohort:
            warn(
                f"{examples.name}: holding patients out leaves no seizure or no background to "
                "learn from, so `ictus adapt` cannot use this model. Add patients who have both."
            )
        return Model(
            format_version=FORMAT_VERSION,
            sampling=examples.sampling,
            detector=detector,
            alarm=alarm,
            guard=guard.with_channels(channels) if guard else None,
            training=_provenance(examples, settings, cohort),
        )


def _provenance(examples: Examples, settings: Settings, cohort: Cohort | None) -> Training:
    tracks = examples.tracks
    return Training(
        recordings=len({track.recording for track in tracks}),
        seizures=sum(len(track.seizures) for track in tracks),
        hours=round(sum(track.end_s - track.start_s for track in tracks) / 3600, 4),
        swing_uv=round(swing_uv(tracks, examples.sampling), 3),
        cohort=cohort,
        settings=json.loads(
            json.dumps(vars(settings) | {"background": len(settings.background or ())})
        ),
    )


@contextmanager
def _explaining_limits() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise IctusError(
            f"These settings give a model that cannot run ({first_cause(error)}). "
            "Use fewer channels or bits, or an --epoch-s nearer the default."
        ) from error
