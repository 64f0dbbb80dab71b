"""What the top of a table of samples says: where they start, and their names, units and rate."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.channels.units import uv_per_unit
from ictus_trainer.recordings.formats.arrays import column_names
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.text import SECONDS_PER_UNIT, Table, split_unit

TIME_UNITS_S = {**SECONDS_PER_UNIT, "us": 1e-6, "\N{GREEK SMALL LETTER MU}s": 1e-6}
_TIME = re.compile(
    r"(?:t|time|time[ _]?stamps?|elapsed(?:[ _]time)?|zeit|(?=s))[ _/]?(?:in )?"
    f"({'|'.join(TIME_UNITS_S)})"
)
NUMBER = re.compile(r"[+-]?([\d.,' ]*\d[.,]?(e[+-]?\d+)?|nan|inf)", re.IGNORECASE)
_STATED = r"\W+(\d+(?:[.,]\d+)?(?:e-\d+)?) ?"
_RATE = re.compile(rf"\b(?:sampl\w*[ _]?(?:rate|freq\w*)|fs|srate)(?:\W+hz)?{_STATED}(k?)")
_INTERVAL = re.compile(rf"\binterval{_STATED}({'|'.join(filter(None, TIME_UNITS_S))})\b")


@dataclass(frozen=True)
class Layout:
    first_row: int
    width: int
    """The cells that every row must have."""
    names: list[str]
    units: list[str]
    rate_hz: float | None
    """As stated above the samples."""


def layout_of(top: Table, reading: Reading) -> Layout:
    first = next((place for place, row in enumerate(top.rows) if _is_data(row)), None)
    if first is None:
        raise IctusError(
            f"{top.path}: is no EDF or BDF, and has no row of numbers. Name a recording."
        )
    if first == 0 and _numbers_its_columns(top.rows[0]) and len(top.rows) > 1:
        first = 1
    settings = {row[0].lower(): row[1:] for row in top.rows[:first] if row[0].endswith("=")}
    # A first row of samples with a slip in it must be reported, and not become the headings.
    while first > 1 and not settings and _is_damaged_data(top.rows[first - 1], top.rows[first - 2]):
        first -= 1
    body = replace(top, rows=top.rows[first:], lines=top.lines[first:])
    filled = (enumerate(row) for row in body.rows[:100])
    width = max(
        place + 1 for row in filled for place, cell in row if cell[:1] not in ("", "#", "/")
    )
    if "channeltitle=" in settings:
        headings = _labchart_headings(settings, width)
    else:
        headings = _headings(top, top.rows[:first], width, reading)
    if top.separator == "," and width == 2 and not headings and not reading.columns:
        _refuse_if_one_column(body)
    headings = headings or [(name, "") for name in column_names(top.path, reading, width)]
    names, units = map(list, zip(*headings, strict=True))
    return Layout(first, width, names, units, _stated_rate_hz([*top.comments, *top.rows[:first]]))


def _labchart_headings(settings: dict[str, list[str]], width: int) -> list[tuple[str, str]]:
    """Samples are in the unit of their range, unless they were converted to another."""
    titles = [title for title in settings["channeltitle="] if title]
    ranges, converted = (
        settings.get(key, []) + [""] * len(titles) for key in ("range=", "unitname=")
    )
    units = (b.strip("*") or a.rpartition(" ")[2] for a, b in zip(ranges, converted, strict=False))
    return [("time", "")] * (width > len(titles)) + list(zip(titles, units, strict=False))


def _stated_rate_hz(above: Iterable[list[str]]) -> float | None:
    for line in (" ".join(row).lower() for row in above):
        if (rate := _RATE.search(line)) and (hz := float(rate[1].replace(",", "."))):
            return hz * (1000 if rate[2] else 1)
        if (step := _INTERVAL.search(line)) and (length := float(step[1].replace(",", "."))):
            return round(1 / (length * TIME_UNITS_S[step[2]]), 6)
    return None


def time_unit(heading: str) -> str | None:
    """None unless it heads a column of times."""
    found = _TIME.fullmatch(heading.lower())
    return found[1] if found else None


def _numbers_its_columns(row: list[str]) -> bool:
    """As pandas heads an array."""
    cells = row[1:] if not row[0] else row
    return len(cells) > 2 and cells == [str(place) for place in range(len(cells))]


def _is_damaged_data(row: list[str], above: list[str]) -> bool:
    has_number = any(NUMBER.fullmatch(cell) for cell in row)
    return has_number and len(row) == len(above) and all(above) and not NUMBER.fullmatch(above[-1])


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    is_heading = time_unit(split_unit(filled[0])[0]) is not None  # as in time,1,2,3
    is_heading |= filled[0].endswith("=")
    return not is_heading and 2 * sum(bool(NUMBER.fullmatch(c)) for c in filled) > len(filled)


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
                f"each of the {width} columns. Correct it, or name them with --columns."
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
