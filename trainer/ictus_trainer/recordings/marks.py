"""Which annotations are seizures, and whether their times make sense."""

import re
from collections.abc import Iterable

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.recording import Mark, Recording, Seizure

_SEIZURE = re.compile(
    r"\b(\w\w)?sz\d*\b|seiz|\bictal|tonic|clonic|absence|spasm|convuls|anfall|\bcris[ie]|\bgtcs?\b"
    r"|^(focal|partial|generali[sz]ed|subclinical|electrographic)( (\w*aware\w*|impaired.*))?$"
)
_NO_SEIZURE = re.compile(
    r"\b(no|non|not|kein|pre|post|inter|pseudo) ?(an? )?(sz|seiz|ictal|anfall)\w*"
    r"|(sz|seiz|anfall)\w* ?fre[ei]\b|.*(non ?epileptic|psychogenic|\bpnes\b).*"
)
_ORDINARY = re.compile(r"bckg|background|impd|arti?e?fact|sleep|wake|\bnormal|baseline|^n a$")
_START = re.compile(r"start|onset|begin")
_END = re.compile(r"(\b|sz|seizure)(end|ends|ended|ende|stop|stops|offset|off|fin|over)\b")
_BRIEFEST_S = 0.5
_SLACK_S = 0.011
"""Files round a recording's length, often to a hundredth of a second."""


def _words(label: str) -> str:
    return " ".join(re.split(r"[\W_]+", label.casefold())).strip()


def is_seizure_label(label: str, pattern: str | None) -> bool:
    if pattern is not None:
        return bool(re.search(pattern, label, re.IGNORECASE))
    # Only the denial is struck out, since "seizure, then post-ictal slowing" is one.
    return bool(_SEIZURE.search(_NO_SEIZURE.sub("", _words(label))))


def is_ordinary_label(label: str) -> bool:
    """Is it known to mean something else than a seizure?"""
    return is_known_label(label) and not is_seizure_label(label, None)


def is_known_label(label: str) -> bool:
    return any(kind.search(_words(label)) for kind in (_SEIZURE, _NO_SEIZURE, _ORDINARY))


def paired(marks: Iterable[Mark], origin: object) -> list[Seizure]:
    """From marks of seizures that have durations, or that come as a start and an end."""
    seizures: list[Seizure] = []
    started: Mark | None = None
    may_extend = False
    for mark in sorted(marks, key=lambda mark: (mark.onset_s, not _is_end(mark))):
        is_remark = any(s.onset_s <= mark.onset_s <= s.end_s + _SLACK_S for s in seizures[-1:])
        if _is_end(mark):
            if started:
                seizures.append(Seizure(started.onset_s, mark.onset_s))
            elif may_extend and not is_remark:
                # Some programs give every mark a token duration, starts and ends too.
                seizures[-1] = Seizure(seizures[-1].onset_s, mark.onset_s)
            elif not is_remark:
                raise _unpaired(origin, mark.onset_s, "an end but no start")
            started, may_extend = None, False
        elif mark.duration_s:
            seizures.append(Seizure(mark.onset_s, round(mark.onset_s + mark.duration_s, 7)))
            may_extend = _is_start(mark)
        elif started is None:
            is_next = is_remark and _is_start(mark) and mark.onset_s >= seizures[-1].end_s
            started = mark if is_next or not is_remark else None
        elif _is_start(mark) or mark.text == started.text:
            break
    if started:
        raise _unpaired(origin, started.onset_s, "no end and no duration")
    return seizures


def _is_start(mark: Mark) -> bool:
    return bool(_START.search(mark.text.casefold()))


def _is_end(mark: Mark) -> bool:
    """A longer text with a duration, such as "seizure, ended by midazolam", is a description."""
    words = _words(mark.text)
    return bool(_END.search(words)) and not (mark.duration_s and len(words.split()) > 3)


def checked(
    seizures: Iterable[Seizure], recording: Recording, origin: object
) -> tuple[Seizure, ...]:
    """In order, within the recording, and with overlapping ones joined."""
    kept: list[Seizure] = []
    name, length_s = recording.path.name, recording.duration_s
    for seizure in sorted(seizures):
        require_sound(seizure, name, origin)
        which = _which(seizure, origin)
        if seizure.onset_s >= length_s:
            raise IctusError(
                f"{which} starts after {name} ends, at {length_s:g} s. Correct its times, "
                "or name other annotations with --annotations."
            )
        if seizure.end_s > length_s + _SLACK_S:
            warn(f"{which} ends after {name} does, so it was cut at {length_s:g} s. Check its end.")
        if seizure.end_s - seizure.onset_s < _BRIEFEST_S:
            warn(f"{which} of {name} lasts under {_BRIEFEST_S} s. Are its times in seconds?")
        onset_s, end_s = seizure.onset_s, min(round(seizure.end_s, 7), length_s)
        if kept and onset_s < kept[-1].end_s:
            warn(f"{which} of {name} overlaps the one before, so they count as one.")
            earlier = kept.pop()
            onset_s, end_s = earlier.onset_s, max(earlier.end_s, end_s)
        kept.append(Seizure(onset_s, end_s))
    return tuple(kept)


def require_sound(seizure: Seizure, name: str, origin: object) -> None:
    """What can be checked without the recording."""
    if not 0 <= seizure.onset_s < round(seizure.end_s, 7) < float("inf"):
        cause = "starts before 0" if seizure.onset_s < 0 else "does not end after its start"
        of_name = f" of {name}" if name else ""
        raise IctusError(f"{_which(seizure, origin)}{of_name} {cause}. Correct its times.")


def _which(seizure: Seizure, origin: object) -> str:
    return f"{origin}: the seizure from {seizure.onset_s:.10g} to {seizure.end_s:.10g} s"


def _unpaired(origin: object, at_s: float, cause: str) -> IctusError:
    return IctusError(
        f"{origin}: the seizure mark at {at_s:g} s has {cause}. Add one, narrow --seizure-label, "
        "or give the times in a file with --annotations."
    )
