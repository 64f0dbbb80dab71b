"""Which column of a sheet holds what."""

import re
from dataclasses import dataclass

from ictus_trainer.recordings.annotations.times import HOURS_AND_MINUTES
from ictus_trainer.recordings.marks import is_ordinary_label
from ictus_trainer.recordings.text import SECONDS_PER_UNIT, Table

_ROLES = {
    "file": r"(edf |eeg )?(file|recording|record|edf|path|datei)( ?(name|id|path))?",
    "patient": r"(patient|subject|participant|case)( ?id)?",
    "start": r"(seizure |sz |t ?)?(start|onset|begin|beginn|from)( ?time)?",
    "end": r"(seizure |sz |t ?)?(end|ende|stop|offset|to)( ?time)?",
    "duration": r"(seizure |sz )?(duration|length|dur|dauer)",
    "date": r"(start |onset |seizure )?(date|datum)",
    "label": r"event ?type|trial type|label|event|type|annotation",
}
_VAGUE_LABEL = re.compile(r"description|class|category|kind|value|text|marker|(is )?seizure")
_HEADER_WITHIN_ROWS = 30


@dataclass(frozen=True)
class Column:
    place: int
    unit: str = ""


def find_header(table: Table) -> tuple[int, dict[str, Column]] | None:
    """The header's row, and the column of each role. A title may stand above it."""
    for row_place, row in enumerate(table.rows[:_HEADER_WITHIN_ROWS]):
        headings = [_name_and_unit(cell) for cell in row]
        columns: dict[str, Column] = {}
        for place, (name, unit) in enumerate(headings):
            for role, pattern in _ROLES.items():
                # SzCORE's and BIDS's own names for the label outrank a vaguer one.
                is_free = role not in columns or re.fullmatch("event ?type|trial type", name)
                if is_free and re.fullmatch(pattern, name):
                    columns[role] = Column(place, unit)
        if "start" in columns and columns.keys() & {"end", "duration"}:
            names = [name for name, _ in headings]
            return row_place, _by_content(names, table.rows[row_place + 1 :]) | columns
    return None


def _name_and_unit(heading: str) -> tuple[str, str]:
    heading = heading.lower().replace("_", " ")
    parts = re.findall(r"[^\W_]+", re.sub(r"\b(in|hh?|mm|ss)\b(?=.)|\b(mm|ss)$", " ", heading))
    unit = parts.pop() if len(parts) > 1 and parts[-1] in SECONDS_PER_UNIT else ""
    return " ".join(parts), HOURS_AND_MINUTES if re.search("h:mm(?!:)", heading) else unit


def _by_content(names: list[str], rows: list[list[str]]) -> dict[str, Column]:
    """Ignoring either of these columns would make every row a seizure of every recording."""
    found: dict[str, Column] = {}
    for place, name in enumerate(names):
        cells = {row[place].lower() for row in rows if place < len(row)}
        if any(cell.endswith((".edf", ".bdf")) for cell in cells):
            found.setdefault("file", Column(place))
        elif _VAGUE_LABEL.fullmatch(name) and (
            cells & {"0", "no", "n", "false"} or any(map(is_ordinary_label, cells))
        ):
            found.setdefault("label", Column(place))
    return found
