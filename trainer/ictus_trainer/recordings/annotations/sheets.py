"""Seizure times in a table: SzCORE's and BIDS's events files, or a sheet that someone typed."""

import functools
import re
from pathlib import Path

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.annotations.columns import Header
from ictus_trainer.recordings.annotations.label_column import label_column
from ictus_trainer.recordings.annotations.listing import UNNAMED, Listing
from ictus_trainer.recordings.annotations.marks import is_ictal_name, labels_that_count
from ictus_trainer.recordings.annotations.rows import TIMES, Row, Sheet, is_bids
from ictus_trainer.recordings.annotations.vocabulary import Meaning, meaning
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.text import Table, decimal_mark

_TOTAL = re.compile(r"(totals?|sum|summe):?", re.IGNORECASE)


def read_sheet(table: Table, header: Header, reading: Reading) -> Listing:
    path, rows = table.path, _rows(table, header, reading)
    units = {role: header.roles[role].unit for role in TIMES if role in header.roles}
    mark = decimal_mark(table, (row.cells[role] for row in rows for role in units), reading.decimal)
    has_files = "file" in header.roles
    are_several_patients = len({row.cells.get("patient") for row in rows} - {""}) > 1
    if are_several_patients and not has_files:
        raise IctusError(f"{path}: lists several patients, but no files. Add a column `file`.")
    by_name: dict[str, list[Row]] = {} if has_files else {UNNAMED: []}
    for row in rows:
        name = row.cells.get("file", UNNAMED)
        if has_files and not name and row.has_times:
            raise IctusError(f"{path}, line {row.line}: names no file. Fill it in on every line.")
        if name and are_several_patients and row.cells["patient"] and not set(name) & set("/\\"):
            name = f"{row.cells['patient']}/{name}"
        if name or not has_files:
            by_name.setdefault(name, []).append(row)
    by_name = {name: _counted(path, some, reading) for name, some in by_name.items()}
    if rows and "label" in rows[0].cells:
        _check_labels(path, rows, [row for some in by_name.values() for row in some], reading)
    elif is_bids(path) and any(row.has_times for row in rows):
        warn(f"{path}: has no column eventType or trial_type, so every row counts as a seizure.")
    sheet = Sheet(path, units, mark, reading)
    entries = {name: functools.partial(sheet.seizures, some) for name, some in by_name.items()}
    return Listing(path, entries, length_s=_stated_length_s(rows, has_files))


def _rows(table: Table, header: Header, reading: Reading) -> list[Row]:
    body = []
    for cells, line in list(zip(table.rows, table.lines, strict=True))[header.first_row :]:
        if any(cells[len(header.cells) :]):
            raise IctusError(
                f"{table.path}, line {line}: has more cells than the header. If a comma is a "
                "decimal mark there, separate the cells with semicolons."
            )
        if cells != header.cells and not _TOTAL.fullmatch(cells[0]):
            body.append((line, cells + [""] * (len(header.cells) - len(cells))))
    columns = [*header.roles.values(), *header.others]
    by_column = {column: [cells[column.place] for _, cells in body] for column in columns}
    label = label_column(table.path, header, by_column, reading.seizure_label)
    roles = header.roles | ({"label": label} if label else {})
    return [Row(line, {role: cells[c.place] for role, c in roles.items()}) for line, cells in body]


def _counted(path: Path, rows: list[Row], reading: Reading) -> list[Row]:
    """Of one recording's rows, those that are or may be of a seizure."""
    labels = ((row.label, row.has_length) for row in rows)
    counted = labels_that_count(labels, reading.seizure_label, path)
    if not is_bids(path) or not any("label" in row.cells for row in rows):
        counted.add("")
    for row in rows:
        if row.label and row.label in counted and not row.has_times:
            raise IctusError(
                f"{path}, line {row.line}: the {row.label[:40]!r} has no time, so it would be "
                "learnt as background. Give its start and end, or leave the recording out."
            )
    kept = [row for row in rows if row.has_times and row.label in counted]
    if len(animals := {row.cells.get("animal") for row in kept} - {""}) > 1:
        raise IctusError(
            f"{path}: gives one recording the seizures of {len(animals)} animals or transmitters. "
            "Keep the rows of one, and name its channels with --channels."
        )
    return kept


def _check_labels(path: Path, rows: list[Row], counted: list[Row], reading: Reading) -> None:
    """A seizure under a name that we do not know must not quietly become background."""
    labels = dict.fromkeys(row.label for row in rows if row.has_times)
    if list(labels) == [""] and is_bids(path):
        raise IctusError(f"{path}: no row has a label. Fill in sz or bckg, or delete that column.")
    if reading.seizure_label is not None:
        return
    taken = {row.label for row in counted}
    unknown = [each for each in labels if each not in taken and meaning(each) is Meaning.UNKNOWN]
    remedy = "Say which labels do with --seizure-label, as in --seizure-label . for all."
    if is_bids(path) and is_ictal_name(path) and not counted and "bckg" not in labels:
        raise IctusError(f"{path}: is of an ictal run, but no label marks a seizure. {remedy}")
    if unknown:
        shown = ", ".join(map(repr, unknown[:6]))
        message = f"{path}: rows labelled {shown} do not count as seizures. {remedy}"
        if not is_bids(path) and not taken - {""}:
            raise IctusError(message)
        warn(message)


def _stated_length_s(rows: list[Row], has_files: bool) -> float | None:
    cell = rows[0].cells.get("recording's length", "") if rows and not has_files else ""
    return float(cell) if re.fullmatch(r"\d+\.?\d*", cell) else None
