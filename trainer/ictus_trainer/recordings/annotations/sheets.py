"""Seizure times in a table: SzCORE's and BIDS's events files, or a sheet that someone typed."""

import functools
import re
from pathlib import Path

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.annotations.columns import find_header
from ictus_trainer.recordings.annotations.listing import UNNAMED, Listing
from ictus_trainer.recordings.annotations.rows import BLANK, Row, Sheet
from ictus_trainer.recordings.marks import is_known_label, is_seizure_label
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.text import decimal_mark, read_table

_TIMES = ("start", "end", "duration")
_TOTAL = re.compile(r"(totals?|sum|summe):?", re.IGNORECASE)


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
        if cells != table.rows[place] and not _TOTAL.fullmatch(cells[0]):
            picked = {role: "".join(cells[each.place :][:1]) for role, each in columns.items()}
            rows.append(Row(line, picked))
    units = {role: columns[role].unit for role in _TIMES if role in columns}
    mark = decimal_mark(table, (row.cells[role] for row in rows for role in units), reading.decimal)
    timed = {row.line for row in rows if any(row.cells[r].lower() not in BLANK for r in units)}
    if "label" in columns:
        _check_labels(path, [row for row in rows if row.line in timed], reading)
    elif timed and _is_bids(path):
        warn(f"{path}: has no column eventType or trial_type, so every row counts as a seizure.")
    are_several_patients = len({row.cells.get("patient") for row in rows} - {""}) > 1
    if are_several_patients and "file" not in columns:
        raise IctusError(f"{path}: lists several patients, but no files. Add a column `file`.")

    by_name: dict[str, list[Row]] = {} if "file" in columns else {UNNAMED: []}
    for row in rows:
        name, has_times = row.cells.get("file", UNNAMED), row.line in timed
        if "file" in columns and not name and has_times:
            raise IctusError(f"{path}, line {row.line}: names no file. Fill it in on every line.")
        if name and are_several_patients and row.cells["patient"] and not set(name) & set("/\\"):
            name = f"{row.cells['patient']}/{name}"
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
    labels = dict.fromkeys(row.cells["label"] for row in rows)
    if list(labels) == [""] and _is_bids(path):
        raise IctusError(f"{path}: no row has a label. Fill in sz or bckg, or delete that column.")
    unknown = [label for label in labels if not is_known_label(label) and (label or _is_bids(path))]
    if unknown and reading.seizure_label is None:
        message = (
            f"{path}: rows labelled {', '.join(map(repr, unknown[:6]))} do not count as seizures. "
            "Say which labels do with --seizure-label, as in --seizure-label . for all."
        )
        if not _is_bids(path) and not any(is_seizure_label(label, None) for label in labels):
            raise IctusError(message)
        warn(message)
