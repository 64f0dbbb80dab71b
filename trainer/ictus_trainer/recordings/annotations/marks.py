"""From marks to seizures: which marks count, and how their starts and ends pair up."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.annotations.vocabulary import END, START, Meaning, has, meaning, words
from ictus_trainer.recordings.checking import SLACK_S, Labelled
from ictus_trainer.recordings.recording import Mark, Seizure

_ICTAL_NAME = re.compile(
    r"(?<![a-z])(?<!inter[-_ ])(?<!pre[-_ ])(?<!post[-_ ])(?<!no[-_ ])"
    r"(?<!non[-_ ])(ictal|seizures?|sz)(?![a-z]|[-_ ]fre)"
)
_ONE_EVENT_S = 120
"""An electrographic and a clinical onset this far apart may be one seizure's, and so may ends."""
_NEARBY_S = 60


def is_ictal_name(path: Path) -> bool:
    """As in BIDS's task-ictal."""
    return bool(_ICTAL_NAME.search(path.stem.casefold()))


def labels_that_count(
    labels: Iterable[tuple[str, bool]], pattern: str | None, path: Path
) -> set[str]:
    """Of labels, each with whether it has a duration: those that are or may be of a seizure."""
    labels = set(labels)
    counted = {label for label, _ in labels if meaning(label, pattern) >= Meaning.AUTOMATIC}
    edges = {label: words(label) for label, _ in labels if _is_bare_edge(label, pattern)}
    instants = [
        words(label)
        for label, lasts in labels
        if not lasts and meaning(label, pattern) is Meaning.SEIZURE
    ]
    counted |= (own := {label for label in edges if _speaks_of_a_seizure(edges[label])})
    instants += [edges[label] for label in own]
    # A bare "offset" needs a reason to be a seizure's: the run's name, or a start without an end.
    are_ends = {has(END, each) for each in instants}
    return counted | {
        label for label in edges if is_ictal_name(path) or are_ends == {not has(END, edges[label])}
    }


def _is_bare_edge(label: str, pattern: str | None) -> bool:
    own = words(label)
    is_edge = bool({"onset", "offset"} & set(own)) or (
        (has(START, own) or has(END, own)) and bool({"electrographic", "definite"} & set(own))
    )
    is_hedged = "?" in own or any(word.startswith(("poss", "prob")) for word in own)
    return is_edge and not is_hedged and meaning(label, pattern) is Meaning.UNKNOWN


def _speaks_of_a_seizure(own: Sequence[str]) -> bool:
    return bool({"eeg", "electrographic", "clinical"} & set(own))


def seizures_among(marks: Sequence[Mark], pattern: str | None, origin: Path) -> list[Seizure]:
    """Of marks whose labels count. A doubtful one may remark on a seizure, but never makes one."""
    meanings = {
        mark: meaning(mark.text, pattern) if mark.text else Meaning.SEIZURE for mark in marks
    }
    sure = [mark for mark in marks if meanings[mark] is Meaning.SEIZURE]
    whole = paired(
        (m for m in sure if m.duration_s and not _is_start(m) and not _is_end(m)), origin
    )
    edges = [mark for mark in marks if meanings[mark] is Meaning.UNKNOWN]
    seizures = paired([*sure, *(m for m in edges if _distance_s(m, whole) > _NEARBY_S)], origin)
    for mark in marks:
        if meanings[mark] in (Meaning.SEIZURE, Meaning.UNKNOWN) or _distance_s(mark, seizures) < 0:
            continue
        if meanings[mark] is Meaning.AUTOMATIC:
            warn(f"{origin}: marks like {mark.text[:30]!r} are a detector's, and are no seizures.")
        elif not mark.duration_s and _distance_s(mark, seizures) <= _NEARBY_S:
            _warn_of_remark(mark, origin)
        else:
            raise IctusError(
                f"{origin}: the mark {mark.text[:60]!r} at {mark.onset_s:g} s may or may not be a "
                "seizure. Say which labels are with --seizure-label, as in '^seizure$'."
            )
    return seizures


def _warn_of_remark(mark: Mark, origin: object) -> None:
    warn(
        f"{origin}: the mark {mark.text[:60]!r} at {mark.onset_s:g} s was taken as a remark on "
        "the seizure beside it. If it is another, give it an end."
    )


def _distance_s(mark: Mark, seizures: Sequence[Seizure]) -> float:
    """Below 0 if it touches one."""
    end_s = mark.onset_s + (mark.duration_s or 0)
    apart_s = (max(each.onset_s - end_s, mark.onset_s - each.end_s) for each in seizures)
    return min(apart_s, default=float("inf")) - (0 if mark.duration_s else SLACK_S)


def paired(marks: Iterable[Mark], origin: object) -> list[Seizure]:
    """From marks of seizures that have durations, or that come as starts and ends."""
    seizures: list[Labelled] = []
    starts: list[Mark] = []
    ended: Mark | None = None
    may_extend = False
    for mark in sorted(marks, key=lambda mark: (mark.onset_s, not _is_end(mark))):
        is_remark = any(s.onset_s <= mark.onset_s <= s.end_s + SLACK_S for s in seizures[-1:])
        if _is_end(mark):
            is_second = ended is not None and _are_one_event(ended, mark)
            if starts:
                start = min(starts, key=_rank)
                seizures.append(Labelled(start.onset_s, mark.onset_s, start.text))
                ended = mark
            # Some programs give every mark a token duration, starts and ends too.
            elif (may_extend and not is_remark) or (is_second and _rank(mark) <= _rank(ended)):
                seizures[-1] = Labelled(seizures[-1].onset_s, mark.onset_s, seizures[-1].label)
                ended = mark
            elif not is_remark and not is_second:
                raise _unpaired(origin, mark.onset_s, "an end but no start")
            starts, may_extend = [], False
        elif mark.duration_s:
            end_s = round(mark.onset_s + mark.duration_s, 7)
            seizures.append(Labelled(mark.onset_s, end_s, mark.text))
            ended, may_extend = None, _is_start(mark)
        elif not starts or _is_afterword(starts[0], seizures):
            if starts:
                _warn_of_remark(starts[0], origin)
            is_next = is_remark and _is_start(mark) and mark.onset_s >= seizures[-1].end_s
            starts = [mark] * (is_next or not is_remark)
        elif _are_one_event(starts[0], mark):
            starts.append(mark)
        elif _is_start(mark) or mark.text == starts[0].text:
            break
    if starts and not _is_afterword(starts[0], seizures):
        raise _unpaired(origin, starts[0].onset_s, "no end and no duration")
    if starts:
        _warn_of_remark(starts[0], origin)
    return list(seizures)


def _is_afterword(mark: Mark, seizures: Sequence[Labelled]) -> bool:
    """Such as "2 minute seizure", noted just after its end."""
    is_near = _distance_s(mark, seizures[-1:]) <= _NEARBY_S
    return is_near and not _is_start(mark) and _differ(mark.text, seizures[-1].label)


def _are_one_event(first: Mark, second: Mark) -> bool:
    return _differ(first.text, second.text) and second.onset_s - first.onset_s <= _ONE_EVENT_S


def _differ(*labels: str) -> bool:
    """In more than a number: "sz 1 onset" and "sz 2 onset" are of two seizures."""
    first, second = ([word for word in words(each) if not word.isdecimal()] for each in labels)
    return first != second


def _rank(mark: Mark | None) -> int:
    """The detector sees only the EEG, so its onset and end outrank the clinical ones."""
    own = words(mark.text) if mark else []
    if {"eeg", "electrographic"} & set(own) and (has(START, own) or has(END, own)):
        return 0
    return 2 if "clinical" in own else 1


def _is_start(mark: Mark) -> bool:
    return has(START, words(mark.text))


def _is_end(mark: Mark) -> bool:
    """A longer text with a duration, such as "seizure, ended by midazolam", is a description."""
    own = words(mark.text)
    return has(END, own) and not (mark.duration_s and len(own) > 3)


def _unpaired(origin: object, at_s: float, cause: str) -> IctusError:
    return IctusError(
        f"{origin}: the seizure mark at {at_s:g} s has {cause}. Add one, name both of its labels "
        "with --seizure-label, or give the times in a file with --annotations."
    )
