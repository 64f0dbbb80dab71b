"""Which annotations are seizures, and whether their times make sense."""

import re
from collections.abc import Iterable

from ictus_trainer.errors import IctusError, warn
from ictus_trainer.recordings.recording import Mark, Recording, Seizure

_SEIZURE = re.compile(
    r"\b(\w\w)?sz\d*\b|seiz|\bictal|tonic|clonic|absence|spasm|convuls|anfall|\bcris[ie]|\bgtcs?\b"
    r"|^(focal|partial|generali[sz]ed|subclinical|electrographic)( (\w*aware\w*|impaired.*))?$"
)
_NO_SEIZURE = re.compile(
    r"\b(no|non|not|kein|pre|post|inter) ?(an? )?(sz|seiz|ictal|anfall)|free\b"
)
_ORDINARY = re.compile(
    r"bckg|background|impd|artifact|artefact|sleep|wake|normal|baseline|^n a$|^$"
)
_END = re.compile(r"(\b|sz|seizure)(end|ends|ended|ende|stop|stops|offset|off|fin|over)\b")
_SLACK_S = 0.011
"""Files round a recording's length, often to a hundredth of a second."""


def _words(label: str) -> str:
    return " ".join(re.split(r"[\W_]+", label.casefold())).strip()


def is_seizure_label(label: str, pattern: str | None) -> bool:
    if pattern is not None:
        return bool(re.search(pattern, label, re.IGNORECASE))
    return bool(_SEIZURE.search(_words(label)) and not _NO_SEIZURE.search(_words(label)))


def is_known_label(label: str) -> bool:
    return any(kind.search(_words(label)) for kind in (_SEIZURE, _NO_SEIZURE, _ORDINARY))


def paired(marks: Iterable[Mark], origin: object) -> list[Seizure]:
    """From marks of seizures that have durations, or that come as a start and an end."""
    seizures, started_s = [], None
    for mark in sorted(marks, key=lambda mark: mark.onset_s):
        if _END.search(_words(mark.text)) and started_s is not None:
            seizures.append(Seizure(started_s, mark.onset_s))
            started_s = None
        elif mark.duration_s:
            seizures.append(Seizure(mark.onset_s, round(mark.onset_s + mark.duration_s, 7)))
        elif any(s.onset_s <= mark.onset_s <= s.end_s + _SLACK_S for s in seizures[-1:]):
            continue  # a remark about a seizure that is already known
        elif _END.search(_words(mark.text)):
            raise _unpaired(origin, mark.onset_s, "an end but no start")
        elif started_s is None:
            started_s = mark.onset_s
        elif re.search("start|onset|begin", mark.text.casefold()):
            break
    if started_s is not None:
        raise _unpaired(origin, started_s, "no end and no duration")
    return seizures


def checked(
    seizures: Iterable[Seizure], recording: Recording, origin: object
) -> tuple[Seizure, ...]:
    """In order, within the recording, and with overlapping ones joined."""
    kept: list[Seizure] = []
    name, length_s = recording.path.name, recording.duration_s
    for seizure in sorted(seizures):
        which = f"{origin}: the seizure from {seizure.onset_s:g} to {seizure.end_s:g} s"
        if not 0 <= seizure.onset_s < seizure.end_s < float("inf"):
            cause = "starts before 0" if seizure.onset_s < 0 else "does not end after its start"
            raise IctusError(f"{which} of {name} {cause}. Correct its times.")
        if seizure.onset_s >= length_s:
            raise IctusError(
                f"{which} starts after {name} ends, at {length_s:g} s. Correct its times, "
                "or name other annotations with --annotations."
            )
        if seizure.end_s > length_s + _SLACK_S:
            warn(f"{which} ends after {name} does, so it was cut at {length_s:g} s. Check its end.")
        onset_s, end_s = seizure.onset_s, min(round(seizure.end_s, 7), length_s)
        if kept and onset_s < kept[-1].end_s:
            warn(f"{which} of {name} overlaps the one before, so they count as one.")
            earlier = kept.pop()
            onset_s, end_s = earlier.onset_s, max(earlier.end_s, end_s)
        kept.append(Seizure(onset_s, end_s))
    return tuple(kept)


def _unpaired(origin: object, at_s: float, cause: str) -> IctusError:
    return IctusError(
        f"{origin}: the seizure mark at {at_s:g} s has {cause}. Add one, narrow --seizure-label, "
        "or give the times in a file with --annotations."
    )
