"""Excel workbooks, through openpyxl."""

import datetime
import warnings
from pathlib import Path
from typing import Any

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.annotations.columns import find_header
from ictus_trainer.recordings.formats.extra import require_extra
from ictus_trainer.recordings.text import Table, plain

_MOST_ROWS = 100_000


def read_workbook(path: Path) -> Table:
    """The sheets that list times, as one table."""
    openpyxl = require_extra("openpyxl", path)
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            books = [
                openpyxl.load_workbook(file, read_only=True, data_only=is_computed)
                for is_computed in (True, False)
            ]
            tables = [_table(path, *pair) for pair in zip(*books, strict=True)]
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise IctusError(f"{path}: is a damaged workbook ({error}). Save it again.") from error
    headed = [(table, header) for table in tables if (header := find_header(table))]
    if not headed:
        return Table(path, "\t", [], [], [])
    (first, header), *others = headed
    for table, other in others:
        if other.cells != header.cells or "file" not in header.roles:
            raise IctusError(
                f"{path}: has several sheets of times. Give them the same headings and a column "
                "`file`, or save the one that is meant as CSV."
            )
        first.rows.extend(table.rows[other.first_row :])
        first.lines.extend(table.lines[other.first_row :])
    return first


def _table(path: Path, values: Any, formulas: Any) -> Table:
    table = Table(path, "\t", [], [], [])
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state too few rows
    for line, rows in enumerate(zip(values.rows, formulas.rows, strict=True), start=1):
        # A formula that was never computed is an error, and no empty cell.
        cells = [_text(f if v.value is None else v) for v, f in zip(*rows, strict=True)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            table.rows.append(cells)
            table.lines.append(line)
        if len(table.rows) > _MOST_ROWS:
            raise ValueError(f"a sheet has over {_MOST_ROWS:,} rows")
    return table


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime.datetime) and "h" not in cell.number_format.lower():
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else plain(str(value)).strip()
