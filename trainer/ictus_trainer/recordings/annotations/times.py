"""What a typed time can mean. A recording's start and length usually leave one meaning."""

import datetime
import math
import re
from contextlib import suppress

from ictus_trainer.recordings.recording import DAY_S, Recording
from ictus_trainer.recordings.text import SECONDS_PER_UNIT, to_number

Meanings = dict[str, float]
"""Seconds from the start of the recording, under the name of each reading."""

HOURS_AND_MINUTES = "hh:mm"
"""A column's unit, under which 1:30 is not a minute and a half."""
CLOCK, NEXT_DAY = "clock", "clock, a day later"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_WORDED_DATES = (
    re.compile(rf"(?P<day>\d\d?)\.?[ -]{_MONTH}[ -](?P<year>\d{{4}})"),
    re.compile(rf"{_MONTH} (?P<day>\d\d?),? (?P<year>\d{{4}})"),
)
_SPREADSHEET_DAY_0 = datetime.date(1899, 12, 30).toordinal()
_CLOCK = re.compile(
    r"(?:(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})[ t,]+)?"
    r"(\d{1,4})(?::|\.(?=\d\d\.\d\d))([0-5]\d)(?:[:.]([0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?:([ap])\.?m\.?)?"
)


def meanings(cell: str, unit: str, mark: str, recording: Recording | None) -> Meanings:
    """Raises ValueError if it is no time. A plain number is elapsed time under every reading."""
    cell = _with_numeric_date(cell.lower().strip())
    # In 12:30.5 the point is a decimal one, unlike in 12.30.05.
    short = re.fullmatch(r"(\d{1,4}):([0-5]\d[.,]\d+)", cell)
    if short:
        return {"elapsed": 60 * int(short[1]) + float(short[2].replace(",", "."))}
    clock = _CLOCK.fullmatch(cell)
    if not clock:
        number, own_unit = re.split(r"\s*(?=[a-z]*$)", cell, maxsplit=1)
        if (own_unit or unit) not in SECONDS_PER_UNIT:
            raise ValueError(cell)
        seconds = to_number(number, mark) * SECONDS_PER_UNIT[own_unit or unit]
        if not math.isfinite(seconds) or _is_spreadsheet_date(seconds, recording):
            raise ValueError(cell)
        return {"any": seconds}

    *date, hours, minutes, seconds_text, half = clock.groups()
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    since_s = 3600 * hour + 60 * int(minutes) + float((seconds_text or "0").replace(",", "."))
    if date[0]:
        return _dated([int(part) for part in date], since_s, recording)
    has_hours = seconds_text or unit == HOURS_AND_MINUTES
    found = {} if half else {"elapsed": since_s if has_hours else since_s / 60}
    if recording and recording.time_of_day_s is not None:
        first_s = (since_s - recording.time_of_day_s) % DAY_S
        found[CLOCK] = first_s
        if first_s + DAY_S < recording.duration_s:
            found[NEXT_DAY] = first_s + DAY_S
    return found


def _with_numeric_date(cell: str) -> str:
    for pattern in _WORDED_DATES:
        if date := pattern.match(cell):
            month = 1 + _MONTHS.index(date["month"])
            return f"{date['year']}-{month}-{date['day']}{cell[date.end() :]}"
    return cell


def _is_spreadsheet_date(number: float, recording: Recording | None) -> bool:
    """A spreadsheet counts days, so that 45366.00700231 is a moment in March 2024."""
    if recording is None or recording.clock_s is None or round(number, 3) == number:
        return False
    return 0 <= (number + _SPREADSHEET_DAY_0) * DAY_S - recording.clock_s <= recording.duration_s


def _dated(parts: list[int], since_s: float, recording: Recording | None) -> Meanings:
    a, b, c = parts
    if (a, b) == (1970, 1):  # as MNE writes the times of a recording without a date
        return {"any": (c - 1) * DAY_S + since_s}
    if recording is None or recording.clock_s is None:
        return {}
    year = c if c > 99 else c + (1900 if c >= 85 else 2000)
    either = {"day first": (year, b, a), "month first": (year, a, b)}
    orders = {"year first": (a, b, c)} if a > 31 else either
    found = {}
    for name, order in orders.items():
        with suppress(ValueError):
            days = datetime.date(*order).toordinal()
            found[f"{CLOCK}, {name}"] = days * DAY_S + since_s - recording.clock_s
    return found
