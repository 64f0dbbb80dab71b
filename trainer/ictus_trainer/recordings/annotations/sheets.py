"""Seizure times in a table: SzCORE's and BIDS's events files, or a sheet that someone typed."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ictus_trainer.errors import IctusError, warn
from ictus_trainer.recordings.annotations.listing import UNNAMED, Listing
from ictus_trainer.recordings.annotations.marks import is_known_label, is_seizure_label, paired
from ictus_trainer.recordings.annotations.times import SECONDS_PER_UNIT, Meanings, meanings
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import DAY_S, Mark, Recording, Seizure
from ictus_trainer.recordings.text import Table, decimal_mark, read_table

_ROLES = {
    "file": r"(edf |eeg )?(file|recording|record|edf|path|datei)( ?name)?",
    "start": r"(seizure |sz )?(start|onset|begin|beginn|from)( ?time)?",
    "end": r"(seizure |sz )?(end|ende|stop|offset|to)( ?time)?",
    "duration": r"(seizure |sz )?(duration|length|dur|dauer)",
    "label": r"event ?type|trial type|label|event|type|annotation",
}
_BLANK = ("", "n/a", "na", "nan", "none", "-")
_HEADER_WITHIN_ROWS = 30


@dataclass(frozen=True)
class Row:
    line: int
    cells: Mapping[str, str]


@dataclass(frozen=True)
class Sheet:
    path: Path
    units: Mapping[str, str]
    mark: str
    reading: Reading

    def seizures(self, rows: list[Row], recording: Recording | None) -> list[Seizure]:
        """Takes the one reading of the times under which all rows fit the recording."""
        times = [{role: self._time(row, role, recording) for role in self.units} for row in rows]
        edges = [time[role] for time in times for role in ("start", "end") if time.get(role)]
        names = {name for edge in edges for name in edge} - {"any"} or {"any"}
        readings = {
            name: [_mark(row, time, name) for row, time in zip(rows, times, strict=True)]
            for name in sorted(names)
            if name == "any" or name.startswith(self.reading.times or "")
            if all(name in edge or "any" in edge for edge in edges)
        }
        length_s = recording.duration_s if recording else float("inf")
        fitting = {tuple(m) for m in readings.values() if all(0 <= e.onset_s < length_s for e in m)}
        if len(fitting) > 1 or not readings:
            cause = "may count from the start or be clock times" if readings else "fit no reading"
            raise IctusError(
                f"{self.path}, line {rows[0].line}: times like {rows[0].cells['start']} {cause}. "
                "Give --times elapsed or --times clock, add dates, or write them in seconds."
            )
        return paired(next(iter(fitting or readings.values())), self.path)

    def _time(self, row: Row, role: str, recording: Recording | None) -> Meanings:
        cell = row.cells[role]
        if role != "start" and cell.lower() in _BLANK:
            return {}
        try:
            found = meanings(
                cell, self.units[role], self.mark, None if role == "duration" else recording
            )
        except ValueError:
            found = {}
        if not found:
            raise IctusError(
                f"{self.path}, line {row.line}: the {role} {cell[:40]!r} is no time that the "
                "recording can be matched to. Write seconds, or hh:mm:ss."
            )
        return found


def _mark(row: Row, time: Mapping[str, Meanings], name: str) -> Mark:
    onset_s, end_s = (time.get(role, {}) for role in ("start", "end"))
    at_s = onset_s.get(name, onset_s.get("any", 0.0))
    if end_s:
        duration_s = end_s.get(name, end_s.get("any", 0.0)) - at_s
        if name.startswith("clock") and duration_s < -DAY_S / 2:
            duration_s += DAY_S
        return Mark(at_s, duration_s, "")
    return Mark(
        at_s, next(iter(time.get("duration", {}).values()), None), row.cells.get("label", "")
    )


def find_header(table: Table) -> tuple[int, dict[str, tuple[int, str]]] | None:
    """The header's row, and the column and unit of each role. A title may stand above it."""
    for place, row in enumerate(table.rows[:_HEADER_WITHIN_ROWS]):
        columns: dict[str, tuple[int, str]] = {}
        for column, cell in enumerate(row):
            words = re.sub(r"\b(in|hh?|mm|ss)\b(?=.)|\bss$", " ", cell.lower().replace("_", " "))
            parts = re.findall(r"[^\W_]+", words)
            unit = parts.pop() if len(parts) > 1 and parts[-1] in SECONDS_PER_UNIT else ""
            name = " ".join(parts)
            for role, pattern in _ROLES.items():
                # SzCORE's and BIDS's own names for the label outrank a vaguer one.
                is_free = role not in columns or re.fullmatch("event ?type|trial type", name)
                if is_free and re.fullmatch(pattern, name):
                    columns[role] = column, unit
        if "start" in columns and columns.keys() & {"end", "duration"}:
            return place, columns
    return None


def read_sheet(path: Path, reading: Reading) -> Listing:
    table = read_table(path)
    header = find_header(table)
    if header is None:
        raise IctusError(
            f"{path}: has no header that names a start, and an end or a duration. "
            "Begin it with a line such as file,start,end."
        )
    place, columns = header
    rows = []
    for cells, line in zip(table.rows[place + 1 :], table.lines[place + 1 :], strict=True):
        if any(cells[len(table.rows[place]) :]):
            raise IctusError(
                f"{path}, line {line}: has more cells than the header. If a comma is a decimal "
                "mark there, separate the cells with semicolons."
            )
        if cells != table.rows[place]:
            picked = {role: "".join(cells[at : at + 1]) for role, (at, _) in columns.items()}
            rows.append(Row(line, picked))
    units = {role: unit for role, (_, unit) in columns.items() if role not in ("file", "label")}
    mark = decimal_mark(table, (row.cells[role] for row in rows for role in units), reading.decimal)
    _check_labels(path, rows, reading)

    by_name: dict[str, list[Row]] = {} if "file" in columns else {UNNAMED: []}
    for row in rows:
        name = row.cells.get("file", UNNAMED)
        has_times = any(row.cells[role].lower() not in _BLANK for role in units)
        if "file" in columns and not name and has_times:
            raise IctusError(f"{path}, line {row.line}: names no file. Fill it in on every line.")
        label = row.cells.get("label", "")
        is_seizure = is_seizure_label(label, reading.seizure_label) or not (label or _is_bids(path))
        if name or "file" not in columns:
            by_name.setdefault(name, []).extend(
                [row] * (has_times and (is_seizure or "label" not in columns))
            )
    sheet = Sheet(path, units, mark, reading)
    return Listing(
        path, {n: functools.partial(sheet.seizures, some) for n, some in by_name.items()}
    )


def _is_bids(path: Path) -> bool:
    return path.name.lower().endswith("events.tsv")


def _check_labels(path: Path, rows: list[Row], reading: Reading) -> None:
    """A seizure under a name that we do not know must not quietly become background."""
    labels = dict.fromkeys(row.cells.get("label", "") for row in rows)
    unknown = [label for label in labels if not is_known_label(label)]
    if unknown and reading.seizure_label is None:
        message = (
            f"{path}: rows labelled {', '.join(map(repr, unknown[:6]))} do not count as seizures. "
            "Say which labels do with --seizure-label, as in --seizure-label . for all."
        )
        if not _is_bids(path) and not any(is_seizure_label(label, None) for label in labels):
            raise IctusError(message)
        warn(message)
