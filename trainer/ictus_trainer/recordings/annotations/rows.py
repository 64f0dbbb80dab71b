"""From the rows that a sheet has about one recording to its seizures."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.annotations.listing import AGREE_S
from ictus_trainer.recordings.annotations.marks import seizures_among
from ictus_trainer.recordings.annotations.times import CLOCK, NEXT_DAY, Meanings, meanings
from ictus_trainer.recordings.checking import from_the_start
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import DAY_S, Mark, Recording, Seizure

BLANK = ("", "n/a", "na", "nan", "none", "-")
TIMES = ("start", "end", "duration")


def is_bids(path: Path) -> bool:
    return path.name.lower().endswith("events.tsv")


@dataclass(frozen=True)
class Row:
    line: int
    cells: Mapping[str, str]

    @property
    def label(self) -> str:
        return self.cells.get("label", "")

    @property
    def has_times(self) -> bool:
        return any(self.cells.get(role, "").lower() not in BLANK for role in TIMES)

    @property
    def has_length(self) -> bool:
        end, duration = (self.cells.get(role, "") for role in TIMES[1:])
        has_end = end.lower() not in BLANK and end != self.cells["start"]
        return has_end or bool(re.search("[1-9]", duration))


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
            name: tuple(found)
            for name in sorted(names)
            if name == "any" or name.startswith(self.reading.times or "")
            if len(found := _marks(rows, times, name)) == len(rows)
        }
        length_s = recording.duration_s if recording else float("inf")
        fitting = {m for m in readings.values() if all(0 <= e.onset_s < length_s for e in m)}
        if len(fitting) > 1 or not readings:
            cause = "may count from the start or be clock times" if readings else "fit no reading"
            raise IctusError(
                f"{self.path}, line {rows[0].line}: times like {rows[0].cells['start']} {cause}. "
                "Give --times elapsed or --times clock, add dates, or write them in seconds."
            )
        marks = next(iter(fitting or readings.values()))
        for row, time, mark in zip(rows, times, marks, strict=True):
            stated_s = time.get("duration", {}).values()
            if any(abs(each_s - (mark.duration_s or 0)) > AGREE_S for each_s in stated_s):
                warn(f"{self.path}, line {row.line}: end and duration disagree. The end was used.")
            if not mark.duration_s and not mark.text:
                raise IctusError(
                    f"{self.path}, line {row.line}: has no end after its start, and no duration. "
                    "Give one of them."
                )
        seizures = seizures_among(marks, self.reading.seizure_label, self.path)
        return from_the_start(seizures, self.path) if is_bids(self.path) else seizures

    def _time(self, row: Row, role: str, recording: Recording | None) -> Meanings:
        cell = row.cells[role]
        if role != "start" and cell.lower() in BLANK:
            return {}
        # Only a long recording needs the day, and a short one's own date is often anonymised.
        is_long = recording is not None and recording.duration_s > DAY_S
        if role == "start" and is_long and re.match(r"\d+:", cell):
            cell = f"{row.cells.get('date', '')} {cell}".strip()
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


def _marks(rows: list[Row], times: list[dict[str, Meanings]], name: str) -> list[Mark]:
    """Of those rows that can be read so."""
    marks = []
    for row, time in zip(rows, times, strict=True):
        start, end = time["start"], time.get("end")
        onset_s = _under(name, start)
        # Among dated rows, an undated one of a long recording could be on any day.
        if onset_s is None or (NEXT_DAY in start and name not in start):
            continue
        if not end:
            duration_s = next(iter(time.get("duration", {}).values()), None)
            marks.append(Mark(onset_s, duration_s, row.label))
        elif (end_s := _under(name, end)) is not None:
            is_undated = name.startswith(CLOCK) and CLOCK in end
            duration_s = math.remainder(end_s - onset_s, DAY_S) if is_undated else end_s - onset_s
            marks.append(Mark(onset_s, round(duration_s, 7), row.label))
    return marks


def _under(name: str, time: Meanings) -> float | None:
    general = CLOCK if name.startswith(CLOCK) else name
    return next((time[key] for key in (name, general, "any") if key in time), None)
