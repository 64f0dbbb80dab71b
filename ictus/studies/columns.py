"""What a study's columns are called, and how their cells are written, for people."""

import re
from collections.abc import Iterator
from typing import Any

from ictus.studies.study import Row, Study

# A heading, the label of an axis, and the format of a cell.
_COLUMNS = {
    "found": ("found", "Seizures found", ""),
    "false_alarms": ("false", "False alarms", ""),
    "background_hours": ("background h", "Background (h)", ".2f"),
    "latency_mean_s": ("mean s", "Mean latency (s)", ".1f"),
    "latency_median_s": ("median s", "Median latency (s)", ".1f"),
    "unmonitored_share": ("blind", "Time not monitored", ".0%"),
    "flash_bytes": ("flash B", "Flash (bytes)", ","),
    "ram_bytes": ("RAM B", "RAM (bytes)", ","),
    "instructions_per_s": ("instr/s", "Instructions a second", ",.0f"),
    "own_error_db": ("own dB", "Own error (dB)", "z.0f"),
    "clipping_db": ("clip dB", "Clipping error (dB)", "z.0f"),
    "rounding_db": ("round dB", "Rounding error (dB)", "z.0f"),
    "score_error_db": ("score dB", "Error of the score (dB)", "z.0f"),
    "training_seizures": ("learnt from", "Seizures learnt from", ""),
    "channels": ("channels", "Channels", ""),
    "bits": ("bits", "Bits", ""),
    "loses_nothing": ("", "Verdict", ""),
    "suffers": ("", "Verdict", ""),
}


def heading(column: str) -> str:
    return _COLUMNS[column][0] if column in _COLUMNS else column.replace("_", " ")


def label(column: str) -> str:
    return _COLUMNS[column][1] if column in _COLUMNS else column.replace("_", " ").capitalize()


def typeset(text: str) -> str:
    """With the signs that a terminal may lack."""
    return re.sub(r"\buV\b", "µV", re.sub(r"\+-(?=\d|uV)", "±", text))


def is_worse(row: Row) -> bool:
    return bool(row.get("suffers") or row.get("loses_nothing") is False)


def groups(study: Study) -> Iterator[tuple[str, list[list[str | None]]]]:
    """The table's cells, under the title of each group of rows."""
    for title in dict.fromkeys(row.get("group", "") for row in study.rows):
        own = (row for row in study.rows if row.get("group", "") == title)
        yield title, [[_cell(row, column) for column in study.columns] for row in own]


def _cell(row: Row, column: str) -> str | None:
    value: Any = row[column]
    if column in ("loses_nothing", "suffers"):
        return "refused" if row.get("refused") else "worse" if is_worse(row) else "ok"
    if value is None:
        return None
    if column == "found":
        return f"{value}/{row['seizures']}"
    if isinstance(value, list):
        return " ".join(value)
    return format(value, _COLUMNS[column][2] if column in _COLUMNS else "")
