"""Writes SzCORE's `_events.tsv` files."""

import datetime
import re
from collections.abc import Iterable
from pathlib import Path

from ictus_trainer.recordings.recording import DAY_S

_HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


def events_name(recording: Path) -> str:
    """BIDS swaps the suffix `_eeg` or `_ieeg` for `_events`; other names just gain it."""
    stem = recording.stem
    if stem.startswith("sub-"):
        stem = stem.removesuffix("_eeg").removesuffix("_ieeg")
    return f"{stem}_events.tsv"


def could_be_alarms(content: bytes) -> bool:
    """Is it exactly what `format_events` writes? Anything else may be someone's annotations."""
    row = r"(\d+\.\d{3}\t){2}(sz|bckg|warning)(\tn/a){2}\t(n/a|[\d :-]{19})\t\d+\.\d{3}\n"
    return bool(re.fullmatch(f"{_HEADER}({row})*".encode(), content))


def format_events(
    events: Iterable[tuple[float, float]],
    recording_s: float,
    monitored: Iterable[tuple[float, float]] | None = None,
    clock_s: float | None = None,
    kind: str = "sz",
) -> str:
    """Takes (onset_s, duration_s) pairs. With none, SzCORE wants a row of background.

    That covers the whole recording, or only what was `monitored`, given as (start_s, end_s).
    """
    quiet = [(0.0, recording_s)] if monitored is None else monitored
    background = [(start_s, end_s - start_s, "bckg") for start_s, end_s in quiet]
    rows = [(*event, kind) for event in events] or background
    began = "n/a"
    if clock_s and clock_s >= DAY_S:  # it counts from the day before the calendar's first
        began = str(datetime.datetime.min + datetime.timedelta(-1, int(clock_s)))
    return _HEADER + "".join(
        f"{onset_s:.3f}\t{duration_s:.3f}\t{label}\tn/a\tn/a\t{began}\t{recording_s:.3f}\n"
        for onset_s, duration_s, label in rows
    )
