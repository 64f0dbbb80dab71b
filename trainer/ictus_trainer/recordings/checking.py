"""Whether the times of seizures make sense for their recording."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.recording import Recording, Seizure

SLACK_S = 0.011
"""Files round a recording's length, often to a hundredth of a second."""
_BRIEFEST_S = 0.5


@dataclass(frozen=True)
class Labelled(Seizure):
    label: str


def with_seizures(recording: Recording, seizures: Iterable[Seizure], origin: object) -> Recording:
    """They come out in order, within the recording, and with overlapping ones joined."""
    kept: list[Seizure] = []
    labels = []
    name, length_s = recording.path.name, recording.duration_s
    for seizure in sorted(seizures, key=lambda each: (each.onset_s, each.end_s)):
        require_valid(seizure, name, origin)
        which = _which(seizure, origin)
        if seizure.onset_s >= length_s:
            raise IctusError(
                f"{which} starts after {name} ends, at {length_s:g} s. Correct its times, "
                "or name other annotations with --annotations."
            )
        if seizure.end_s > length_s + SLACK_S:
            warn(f"{which} ends after {name} does, so it was cut at {length_s:g} s. Check its end.")
        if seizure.end_s - seizure.onset_s < _BRIEFEST_S:
            warn(f"{which} of {name} lasts under {_BRIEFEST_S} s. Are its times in seconds?")
        _warn_if_in_a_gap(seizure, recording, which)
        onset_s, end_s = seizure.onset_s, min(round(seizure.end_s, 7), length_s)
        if kept and onset_s < kept[-1].end_s:
            warn(f"{which} of {name} overlaps the one before, so they count as one.")
            kept[-1] = Seizure(kept[-1].onset_s, max(kept[-1].end_s, end_s))
        else:
            kept.append(Seizure(onset_s, end_s))
            labels.append(getattr(seizure, "label", ""))
    return replace(
        recording, seizures=tuple(kept), seizure_labels=tuple(labels), annotated_by=str(origin)
    )


def _warn_if_in_a_gap(seizure: Seizure, recording: Recording, which: str) -> None:
    for start_s, end_s in recording.gaps:
        if start_s <= seizure.onset_s < end_s:
            loss = "its onset" if seizure.end_s > end_s else "it"
            warn(
                f"{which} starts in a gap of {recording.path.name}, from {start_s:.10g} to "
                f"{end_s:.10g} s, so {loss} was not recorded. Its times must count the gaps too."
            )


def from_the_start(seizures: Iterable[Seizure], origin: object) -> list[Seizure]:
    """BIDS and EDF+ allow events before the first sample. In a typed sheet that is a slip."""
    kept = []
    for seizure in seizures:
        if seizure.onset_s < 0 and seizure.onset_s < seizure.end_s:
            fate = "counts from 0 s" if seizure.end_s > 0 else "was left out"
            warn(f"{_which(seizure, origin)} starts before the recording, so it {fate}.")
            kept += [replace(seizure, onset_s=0.0)] * (seizure.end_s > 0)
        else:
            kept.append(seizure)
    return kept


def require_valid(seizure: Seizure, name: str, origin: object) -> None:
    """What can be checked without the recording."""
    if not 0 <= seizure.onset_s < round(seizure.end_s, 7) < float("inf"):
        cause = "starts before 0" if seizure.onset_s < 0 else "does not end after its start"
        of_name = f" of {name}" if name else ""
        raise IctusError(f"{_which(seizure, origin)}{of_name} {cause}. Correct its times.")


def _which(seizure: Seizure, origin: object) -> str:
    return f"{origin}: the seizure from {seizure.onset_s:.10g} to {seizure.end_s:.10g} s"
