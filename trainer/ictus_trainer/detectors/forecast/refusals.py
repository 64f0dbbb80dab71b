"""Options that a forecast cannot honour, and spans that contradict each other."""

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.options import flag
from ictus_trainer.settings import Settings

_FOR_WARNINGS = "Set how long a warning lasts with --warning-s"
_UNFIT = {
    "max_channels": "Each of its features mixes all channels, so none can be dropped afterwards. "
    "Name the channels with --channels",
    "max_false_alarms": "Its threshold is not tuned. Raise --threshold for fewer warnings",
    "background": "Other people's correlations say nothing of this patient's. Leave it out",
    "hop_s": "Its blocks follow each other without overlap. Set their length with --epoch-s",
    "min_hold_s": _FOR_WARNINGS,
    "hold_s": _FOR_WARNINGS,
}


def check_settings(settings: Settings) -> None:
    for name, cause in _UNFIT.items():
        if settings.flat[name] != Settings().flat[name]:
            raise IctusError(f"{flag(name)} does not suit the forecast detector. {cause}.")
    lengths = settings.forecast
    if lengths.interictal_gap_s < lengths.preictal_s:
        raise IctusError(
            f"--interictal-gap-s {lengths.interictal_gap_s:g} would make preictal EEG interictal "
            f"too. Give at least --preictal-s, which is {lengths.preictal_s:g}."
        )
    if lengths.least_lead_s >= lengths.preictal_s:
        raise IctusError(
            f"--least-lead-s {lengths.least_lead_s:g} asks for a warning before the preictal span "
            f"begins. Give less than --preictal-s, which is {lengths.preictal_s:g}."
        )
