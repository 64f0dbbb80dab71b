"""What the detectors on half-wave features have in common."""

from dataclasses import replace

from ictus_trainer.base.schema import whole
from ictus_trainer.detectors._protocol import DeviceDetector
from ictus_trainer.features.half_waves import HalfWaves
from ictus_trainer.recordings.recording import MAX_CHANNELS


class OnHalfWaves(DeviceDetector):
    front_end: HalfWaves
    channels: int = whole(1, MAX_CHANNELS)

    # Their own rules already look across epochs, so one positive decision is enough. Positives are
    # sparse, as a seizure soon becomes its own background, so a short pause must not end the alarm.
    traits = replace(
        DeviceDetector.traits,
        defaults={"onset_s": 0.0, "run_s": 0.1, "min_hold_s": 20.0},
        learns_from_cohort=True,
    )

    @property
    def channel_count(self) -> int:
        return self.channels
