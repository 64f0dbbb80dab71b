"""Samples as text: a column for each channel, perhaps with headings and a column of times."""

import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.schema import Floats
from ictus_trainer.recordings.channels.units import uv_per_unit
from ictus_trainer.recordings.formats.arrays import column_names, from_samples
from ictus_trainer.recordings.formats.time_column import timing
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.recordings.text import (
    SECONDS_PER_UNIT,
    Table,
    decimal_mark,
    read_table,
    split_unit,
    to_number,
)

_SECONDS_PER_UNIT = {**SECONDS_PER_UNIT, "us": 1e-6, "\N{GREEK SMALL LETTER MU}s": 1e-6}
_TIME = re.compile(
    r"(?:t|time|time[ _]?stamps?|elapsed(?:[ _]time)?|zeit|(?=s))[ _/]?(?:in )?"
    f"({'|'.join(_SECONDS_PER_UNIT)})"
)
_STEADY_ROWS = 32
"""EEG does not rise from the first row to the last of a table this long."""
_NUMBER = re.compile(r"[+-]?([\d.,' ]*\d[.,]?(e[+-]?\d+)?|nan|inf)", re.IGNORECASE)
_COUNTER = re.compile(r"|index|samples?|n|no\.?|#|unnamed: 0", re.IGNORECASE)


def read_samples_table(path: Path, reading: Reading) -> Recording:
    body, names, units = _layout(read_table(path), reading)
    mark = decimal_mark(body, chain.from_iterable(islice(body.rows, 5000)), reading.decimal)
    timed = next((place for place, name in enumerate(names) if _time_unit(name) is not None), None)
    kept = [
        place
        for place, name in enumerate(names)
        if place != timed
        and not _COUNTER.fullmatch(name)
        and any(_NUMBER.fullmatch(row[place]) for row in body.rows)
    ]
    rate_hz, stretches = None, None
    if timed is not None and not reading.file_rate:
        unit = units[timed].lower().strip("-") or _time_unit(names[timed])
        if unit not in _SECONDS_PER_UNIT:
            raise IctusError(
                f"{path}: its times are in {unit!r}. Use s or ms, or give --file-rate."
            )
        times_s = _column(body, timed, mark) * _SECONDS_PER_UNIT[unit]
        rate_hz, stretches = timing(body, times_s, reading.rate)
    samples = np.array([_column(body, place, mark) for place in kept]).reshape(-1, len(body.rows))
    labels = [names[place] for place in kept]
    recording = from_samples(path, samples, rate_hz, labels, [units[p] for p in kept], reading)
    channels = tuple(
        replace(channel, not_eeg="it only rises, like a clock") if _only_rises(row) else channel
        for channel, row in zip(recording.channels, samples, strict=True)
    )
    return replace(recording, channels=channels, stretches=stretches or recording.stretches)


def _layout(table: Table, reading: Reading) -> tuple[Table, list[str], list[str]]:
    """The rows of samples, and each column's name and unit."""
    first = next((place for place, row in enumerate(table.rows) if _is_data(row)), None)
    if first is None:
        raise IctusError(
            f"{table.path}: is no EDF or BDF, and has no row of numbers. Name a recording."
        )
    if first == 0 and _numbers_its_columns(table.rows[0]) and len(table.rows) > 1:
        first = 1
    # A first row of samples with a slip in it must be reported, and not become the headings.
    while first > 1 and _is_damaged_data(table.rows[first - 1], table.rows[first - 2]):
        first -= 1
    body = replace(table, rows=table.rows[first:], lines=table.lines[first:])
    width = max(place + 1 for row in body.rows[:100] for place, cell in enumerate(row) if cell)
    headings = _headings(table, table.rows[:first], width, reading)
    if table.separator == "," and width == 2 and not headings and not reading.columns:
        _refuse_if_one_column(body)
    headings = headings or [(name, "") for name in column_names(table.path, reading, width)]
    for row, line in zip(body.rows, body.lines, strict=True):
        if len(row) < width or any(row[len(headings) :]):
            raise IctusError(
                f"{table.path}, line {line}: has {len(row)} cells, where others have {width}. "
                "Mend or delete that line."
            )
        row.extend([""] * (len(headings) - len(row)))
    return body, [name for name, _ in headings], [unit for _, unit in headings]


def _time_unit(heading: str) -> str | None:
    """None unless it heads a column of times."""
    found = _TIME.fullmatch(heading.lower())
    return found[1] if found else None


def _only_rises(samples: Floats) -> bool:
    return len(samples) >= _STEADY_ROWS and bool(
        (samples[1:] >= samples[:-1]).all() and (samples[1:] > samples[:-1]).mean() > 0.25
    )


def _numbers_its_columns(row: list[str]) -> bool:
    """As pandas heads an array."""
    cells = row[1:] if not row[0] else row
    return len(cells) > 2 and cells == [str(place) for place in range(len(cells))]


def _is_damaged_data(row: list[str], above: list[str]) -> bool:
    has_number = any(_NUMBER.fullmatch(cell) for cell in row)
    return has_number and len(row) == len(above) and all(above) and not _NUMBER.fullmatch(above[-1])


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    is_heading = _time_unit(split_unit(filled[0])[0]) is not None  # as in time,1,2,3
    return not is_heading and 2 * sum(bool(_NUMBER.fullmatch(c)) for c in filled) > len(filled)


def _headings(
    table: Table, above: list[list[str]], width: int, reading: Reading
) -> list[tuple[str, str]]:
    """Names and units. Units stand in brackets, after an underscore, or in a row of their own."""
    candidates = above or table.comments[-1:]
    if table.separator == " ":
        candidates = [_rejoined(row) for row in candidates]
    wide = [
        row
        for row in candidates
        if (len(row) == width or (len(row) > width and table.separator != " "))
        and sum(map(bool, row)) >= max(1, width - 1)
    ]
    if width == 1:
        wide = [row for row in wide if above and sum(map(bool, row)) == 1]
    if not wide:
        if above and width > 1 and sum(map(bool, above[-1])) > 1 and not reading.columns:
            raise IctusError(
                f"{table.path}, line {table.lines[len(above) - 1]}: does not have one heading for "
                f"each of the {width} columns. Mend it, or name them with --columns."
            )
        return []
    if len(wide) > 1 and any(map(_is_unit, wide[-1])):
        pairs = zip(wide[-2], wide[-1], strict=False)
        return [(split_unit(a)[0], b.strip("()[]-") or split_unit(a)[1]) for a, b in pairs]
    if _numbers_its_columns(wide[-1]):
        return [(cell and f"CH{int(cell) + 1}", "") for cell in wide[-1]]
    headings = []
    for cell in wide[-1]:
        stem, _, suffix = cell.rpartition("_")
        headings.append((stem, suffix) if stem and uv_per_unit(suffix) else split_unit(cell))
    return headings


def _rejoined(words: list[str]) -> list[str]:
    """Where spaces separate the columns, 'EEG C3 (uV)' is still one heading."""
    return re.findall(r"(?:EEG )?\S+(?: [(\[]\S*)?", " ".join(words))


def _is_unit(cell: str) -> bool:
    unit = cell.strip("()[]")
    is_other = unit in ("s", "ms", "-") or (unit != cell and bool(unit))
    return is_other or uv_per_unit(cell) is not None


def _refuse_if_one_column(body: Table) -> None:
    if all(row[-1].isdecimal() and re.fullmatch(r"-?\d+", row[0]) for row in body.rows):
        raise IctusError(
            f"{body.path}: may be two columns, or one with a decimal comma. Give --columns 2 for "
            "two, or save it with a decimal point."
        )


def _column(body: Table, place: int, mark: str) -> Floats:
    cells = [row[place] or "nan" for row in body.rows]
    if mark == ".":
        try:
            return np.array(cells, dtype=np.float64)
        except ValueError:
            pass  # the slow way accepts more, and can name the line
    values = []
    for cell, line in zip(cells, body.lines, strict=True):
        try:
            values.append(to_number(cell, mark))
        except ValueError as error:
            raise IctusError(
                f"{body.path}, line {line}: {cell[:40]!r} is not a number. Mend it or, in a column "
                "of times, give --file-rate."
            ) from error
    return np.array(values)
