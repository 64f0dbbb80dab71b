"""Which column of a sheet holds what."""

import re
from dataclasses import dataclass

from ictus_trainer.recordings.annotations.times import HOURS_AND_MINUTES
from ictus_trainer.recordings.text import SECONDS_PER_UNIT, Table

_ROLES = {
    "file": r"(edf |eeg )?(file|recording|record|edf|path|datei)( ?(name|id|path))?",
    "patient": r"(patient|subject|participant|case)( ?id)?",
    "animal": r"(animal|transmitter|tid|rat|mouse|implant)( ?id)?",
    "start": r"(seizure |sz |t ?)?(start|onset|begin|beginn|from)( ?time)?",
    "end": r"(seizure |sz |t ?)?(end|ende|stop|offset|to)( ?time)?",
    "duration": r"(seizure |sz )?(duration|length|dur|dauer)",
    "date": r"(start |onset |seizure )?(date|datum)",
    "recording's length": r"recording ?duration",
    "label": r"event ?type|trial type|label|event|type|annotation",
}
_HEADER_WITHIN_ROWS = 30


@dataclass(frozen=True)
class Column:
    place: int
    name: str
    unit: str = ""


@dataclass(frozen=True)
class Header:
    first_row: int
    """Of those below it."""
    cells: list[str]
    roles: dict[str, Column]
    others: list[Column]


def find_header(table: Table) -> Header | None:
    """A title may stand above it, and it may be a comment."""
    candidates = [(0, row) for row in reversed(table.comments)]
    for first_row, row in [*enumerate(table.rows[:_HEADER_WITHIN_ROWS], start=1), *candidates]:
        columns = [Column(place, *_name_and_unit(cell)) for place, cell in enumerate(row)]
        roles: dict[str, Column] = {}
        for column in columns:
            for role, pattern in _ROLES.items():
                # SzCORE's and BIDS's own names for the label outrank a vaguer one.
                is_free = role not in roles or re.fullmatch("event ?type|trial type", column.name)
                if is_free and re.fullmatch(pattern, column.name):
                    roles[role] = column
        if "start" in roles and roles.keys() & {"end", "duration"}:
            for column in columns:
                cells = ("".join(row[column.place :][:1]) for row in table.rows[first_row:])
                if any(cell.lower().endswith((".edf", ".bdf", ".vhdr", ".set")) for cell in cells):
                    roles.setdefault("file", column)
            return Header(first_row, row, roles, [c for c in columns if c not in roles.values()])
    return None


def _name_and_unit(heading: str) -> tuple[str, str]:
    heading = heading.lower().replace("_", " ")
    parts = re.findall(r"[^\W_]+", re.sub(r"\b(in|hh?|mm|ss)\b(?=.)|\b(mm|ss)$", " ", heading))
    unit = parts.pop() if len(parts) > 1 and parts[-1] in SECONDS_PER_UNIT else ""
    return " ".join(parts), HOURS_AND_MINUTES if re.search("h:mm(?!:)", heading) else unit
