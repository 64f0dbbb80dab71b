"""Which column tells a sheet's seizures from its other rows. Its words decide, then its heading."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.annotations.columns import Column, Header
from ictus_trainer.recordings.annotations.marks import is_ictal_name, labels_that_count
from ictus_trainer.recordings.annotations.rows import BLANK
from ictus_trainer.recordings.annotations.vocabulary import ORDINARY, Meaning, has, meaning, words

_ATTRIBUTE = re.compile(
    r".*(channel|ch name|electrode|side|lateral|locali|location|lobe|region|focus|vigilance|stage"
    r"|semiolog|symptom|annotator|reviewer|rater|scorer|expert|confiden|date|time|medic).*"
)
_REMARK = re.compile(r".*(note|comment|remark|bemerkung|kommentar|state).*")
_VAGUE = re.compile(r"desc\w*|class|category|kind|value|text|marker|name|tag|(is )?seizure")
_REMEDY = "Say which rows are seizures with --seizure-label, as in --seizure-label . for all."


def label_column(
    path: Path, header: Header, cells: Mapping[Column, Sequence[str]], pattern: str | None
) -> Column | None:
    """None if every row is a seizure."""
    headed = header.roles.get("label")
    if headed and any(_is_known(path, cell, pattern) for cell in cells[headed]):
        return headed
    worded = [
        column
        for column in header.others
        if not _ATTRIBUTE.fullmatch(column.name) and any(map(_is_worded, cells[column]))
    ]
    for column in sorted(worded, key=lambda each: bool(_REMARK.fullmatch(each.name))):
        if _holds_labels(path, column, cells[column], pattern):
            return column
    if headed:
        return headed
    says_seizures = is_ictal_name(path) or header.roles["start"].name.startswith(("seiz", "sz"))
    for column in header.others:
        own = {cell.lower() for cell in cells[column]}
        is_open = column in worded and (not says_seizures or any(map(meaning, own)))
        if _VAGUE.fullmatch(column.name) and (own & {"0", "no", "n", "false"} or is_open):
            return column
    for column in worded:
        example = next(filter(_is_worded, cells[column]))
        if doubt := next(filter(_casts_doubt, cells[column]), None):
            raise IctusError(f"{path}: a row with {doubt[:60]!r} may be no seizure. {_REMEDY}")
        if not says_seizures and not _REMARK.fullmatch(column.name):
            warn(
                f"{path}: every row counts as a seizure, whatever its {column.name or 'text'} "
                f"({example[:40]!r}). If not all are, head that column `label`."
            )
    return None


def _is_worded(cell: str) -> bool:
    return cell.lower() not in BLANK and bool(re.search(r"[^\W\d]{2}", cell))


def _is_known(path: Path, cell: str, pattern: str | None) -> bool:
    is_counted = bool(labels_that_count([(cell, False)], pattern, path))
    return is_counted or (cell.lower() not in BLANK and meaning(cell) is not Meaning.UNKNOWN)


def _holds_labels(path: Path, column: Column, cells: Sequence[str], pattern: str | None) -> bool:
    if pattern is not None and any(meaning(cell, pattern) is Meaning.SEIZURE for cell in cells):
        return True
    if not _REMARK.fullmatch(column.name):
        is_event = (meaning(c) > Meaning.OTHER or has(ORDINARY, words(c)) for c in cells)
        return any(is_event) or bool(labels_that_count([(c, False) for c in cells], None, path))
    # "Tonic-clonic" and "during sleep" may well be notes on two seizures.
    is_bare = any(re.fullmatch(r"(seizure|sz)\W*\d*", cell, re.IGNORECASE) for cell in cells)
    are_ordinary = [has(ORDINARY, words(cell)[:1]) for cell in cells]
    has_both = any(are_ordinary) and all(cells) and Meaning.SEIZURE in map(meaning, cells)
    return is_bare or has_both or (pattern is not None and any(map(_casts_doubt, cells)))


def _casts_doubt(remark: str) -> bool:
    is_ordinary = has(ORDINARY, words(remark)[:1]) and len(words(remark)) < 3
    return is_ordinary or meaning(remark) in (Meaning.DENIED, Meaning.HEDGED)
