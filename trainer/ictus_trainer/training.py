"""From annotated recordings to a model."""

import dataclasses
import json
from collections.abc import Sequence

from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from ictus_trainer.alarms import AlarmRule
from ictus_trainer.budget import plan_within_budget
from ictus_trainer.detectors import detector_class
from ictus_trainer.errors import IctusError
from ictus_trainer.examples import Examples
from ictus_trainer.model import FORMAT_VERSION, Model, Training, first_cause
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.sampling import Sampling
from ictus_trainer.settings import Settings


def train(recordings: Sequence[Recording], settings: Settings) -> Model:
    try:
        sampling = Sampling.choose(recordings, settings)
        front_end = detector_class(settings.detector).design_front_end(settings, sampling.rate_hz)
        plan_within_budget(settings, front_end, len(sampling.channels))  # fails before the work
        return fit_model(Examples.compute(recordings, sampling, front_end), settings)
    except ValidationError as error:
        raise IctusError(
            f"These settings give a model that cannot run ({first_cause(error)}). "
            "Use fewer channels or bits, or a shorter epoch."
        ) from error


def fit_model(examples: Examples, settings: Settings) -> Model:
    cls = detector_class(settings.detector)
    plan = plan_within_budget(settings, examples.front_end, len(examples.sampling.channels))
    # One BLAS thread, so that the sums, and with them the file, do not depend on the core count.
    with threadpool_limits(1):
        channels = cls.choose_channels(examples, plan.settings, plan.channel_count)
        examples = examples.with_channels(channels)
        detector = cls.fit(examples, plan.settings)
    hop_s = examples.front_end.hop_frames / examples.sampling.rate_hz
    recordings = dict.fromkeys(track.recording for track in examples.tracks)
    return Model(
        format_version=FORMAT_VERSION,
        sampling=examples.sampling,
        detector=detector,
        alarm=AlarmRule(
            threshold=round((settings.threshold or 0) * detector.score_one),
            run=max(1, round((settings.run_s or 4) / hop_s)),
            hold=max(1, round(settings.hold_s / hop_s)),
        ),
        training=Training(
            recordings=len(recordings),
            seizures=sum(len(recording.seizures or ()) for recording in recordings),
            hours=round(sum(len(track.times_s) for track in examples.tracks) * hop_s / 3600, 4),
            settings=json.loads(json.dumps(dataclasses.asdict(settings))),
        ),
    )
