"""Samples as text: a column for each channel, perhaps with headings and a column of times."""

import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ictus_trainer.errors import IctusError
from ictus_trainer.recordings.arrays import column_names, from_samples
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording, Stretch
from ictus_trainer.recordings.text import Table, decimal_mark, read_table, split_unit, to_number
from ictus_trainer.recordings.units import uv_per_unit
from ictus_trainer.schema import Floats

_TIME = re.compile(r"(?:t|times?|timestamps?|zeit|(?=s))[ _]?(s|sec|secs|seconds|ms|us)?")
_SECONDS_PER_UNIT = {"ms": 1e-3, "us": 1e-6, "\N{GREEK SMALL LETTER MU}s": 1e-6, "min": 60.0}
_NUMBER = re.compile(r"[+-]?([\d.,' ]*\d[.,]?(e[+-]?\d+)?|nan|inf)", re.IGNORECASE)
_COUNTER = re.compile(r"|index|samples?|n|no\.?|#|unnamed: 0", re.IGNORECASE)


def read_samples_table(path: Path, reading: Reading) -> Recording:
    table = read_table(path)
    first = next((place for place, row in enumerate(table.rows) if _is_data(row)), None)
    if first is None:
        raise IctusError(f"{path}: is no EDF or BDF, and has no row of numbers. Name a recording.")
    body = replace(table, rows=table.rows[first:], lines=table.lines[first:])
    width = max(place + 1 for row in body.rows[:100] for place, cell in enumerate(row) if cell)
    headings = _headings(table.rows[:first], width)
    if table.separator == "," and width == 2 and not headings and not reading.columns:
        _refuse_if_one_column(body)
    names = [name for name, _ in headings] or column_names(path, reading, width)
    units = [unit for _, unit in headings] or [""] * width
    mark = decimal_mark(body, chain.from_iterable(islice(body.rows, 5000)), reading.decimal)
    for row, line in zip(body.rows, body.lines, strict=True):
        if len(row) < width or any(row[len(names) :]):
            raise IctusError(
                f"{path}, line {line}: has {len(row)} cells, where others have {width}. "
                "Mend or delete that line."
            )

    timed = next((place for place in range(width) if _TIME.fullmatch(names[place].lower())), None)
    kept = [
        place
        for place in range(width)
        if place != timed
        and not _COUNTER.fullmatch(names[place])
        and any(_NUMBER.fullmatch(row[place]) for row in body.rows[:100])
    ]
    rate_hz, stretches = None, None
    if timed is not None and not reading.file_rate:
        unit = units[timed].lower() or re.split("[ _]", names[timed].lower())[-1]
        times_s = _column(body, timed, mark) * _SECONDS_PER_UNIT.get(unit, 1.0)
        rate_hz, stretches = _timing(body, times_s, reading.rate)
    samples = np.array([_column(body, place, mark) for place in kept]).reshape(-1, len(body.rows))
    labels = [names[place] for place in kept]
    recording = from_samples(path, samples, rate_hz, labels, [units[p] for p in kept], reading)
    return replace(recording, stretches=stretches or recording.stretches)


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) > len(filled)


def _headings(above: list[list[str]], width: int) -> list[tuple[str, str]]:
    """Names and units. Units stand in brackets, after an underscore, or in a row of their own."""
    wide = [row for row in above if len(row) >= width and sum(map(bool, row)) >= max(1, width - 1)]
    if not wide:
        return []
    if len(wide) > 1 and any(uv_per_unit(cell) for cell in wide[-1]):
        return [(a, b.strip("()[]")) for a, b in zip(wide[-2], wide[-1], strict=False)]
    headings = []
    for cell in wide[-1]:
        stem, _, suffix = cell.rpartition("_")
        headings.append((stem, suffix) if stem and uv_per_unit(suffix) else split_unit(cell))
    return headings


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


def _timing(
    body: Table, times_s: Floats, hint_hz: float | None
) -> tuple[float, tuple[Stretch, ...]]:
    if len(times_s) < 2 or not np.isfinite(times_s).all() or (np.diff(times_s) <= 0).any():
        raise IctusError(
            f"{body.path}: its times do not always rise. Mend them, or give --file-rate."
        )
    steps_s = np.diff(times_s)
    is_gap = steps_s > 1.6 * np.median(steps_s)
    usual_s = steps_s[~is_gap]
    rate_hz = len(usual_s) / float(usual_s.sum())
    # Times are rounded, so a round rate that they cannot tell from theirs is the true one.
    doubt_hz = rate_hz * (1e-9 + (1 + is_gap.sum()) * np.ptp(usual_s) / usual_s.sum())
    likely_hz = (hint_hz or 0, *(round(rate_hz, digits) for digits in range(4)))
    rate_hz = next((hz for hz in likely_hz if hz and abs(hz - rate_hz) <= doubt_hz), rate_hz)
    firsts = [0, *(np.flatnonzero(is_gap) + 1).tolist()]
    return rate_hz, tuple(
        Stretch(float(times_s[first] - times_s[0]), (after - first) / rate_hz, first / rate_hz)
        for first, after in zip(firsts, [*firsts[1:], len(times_s)], strict=True)
    )
